"""The Winter plan page's own parts."""
