"""The Assumptions page's own parts."""
