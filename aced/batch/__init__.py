"""Fit, forecast and brief every site in a file, into one folder."""
