"""Choose edges that connect all nodes."""
