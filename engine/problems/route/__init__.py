"""Choose the edges of one simple path from the start to the end."""
