"""What a planner reads from paths: capacity, comparisons, and what it would take."""
