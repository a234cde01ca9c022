"""The compiled search: its core, the algorithms, and the Python that drives them."""
