"""The parts of the Winter plan page."""
