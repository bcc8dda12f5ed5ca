"""The saved project, and the other files that users keep."""
