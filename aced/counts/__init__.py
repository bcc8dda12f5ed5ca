"""What was reported, and the findings about it."""
