"""The Stays and outcomes page's own parts."""
