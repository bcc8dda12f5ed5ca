"""A site's data, assumptions, fit and plans, and the files that hold them."""
