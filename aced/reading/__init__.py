"""Files as people have them -> Counts."""
