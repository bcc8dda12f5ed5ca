"""How good forecasts were: scores, simple methods to beat, and back-tests."""
