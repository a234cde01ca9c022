"""From a file's bytes to its content: a graph, items or a table."""
