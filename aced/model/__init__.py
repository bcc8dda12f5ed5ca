"""How patients pass through ward, ICU and ventilator. The compiled `simulator` is imported only where needed."""
