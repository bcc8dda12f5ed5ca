"""The Overview's own parts."""
