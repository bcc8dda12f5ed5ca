"""Learning stays and chances from daily counts."""
