"""The Track record page's own parts."""
