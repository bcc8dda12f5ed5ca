"""Patient records, a row a stay or a move, as daily counts and measured stays. No cell of them is ever quoted."""
