"""The Fit page's own parts."""
