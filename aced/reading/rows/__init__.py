"""From cells to dated rows: where the table is, and what its columns are called."""
