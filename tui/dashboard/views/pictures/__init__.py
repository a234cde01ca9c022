"""The member on show as a picture: on its graph, among its items, and by its cost."""
