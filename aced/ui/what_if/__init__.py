"""The What if page's own parts."""
