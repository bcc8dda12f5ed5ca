"""From rows to meaning: the sites, and which column is which series."""
