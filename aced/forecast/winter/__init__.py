"""Winters to plan for, months ahead: the patients who will need a bed in each."""
