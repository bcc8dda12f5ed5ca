"""From bytes to cells: a file's form, its encoding, and its numbers and dates."""
