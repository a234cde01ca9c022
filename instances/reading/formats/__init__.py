"""One reader for each format of graph file, and the choice between them."""
