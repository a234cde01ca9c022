"""Tables of items, node weights and edges, as spreadsheets save them."""
