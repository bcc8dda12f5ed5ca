"""The parts of speed.py. Each is a generator of rows."""
