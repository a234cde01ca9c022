"""Files that are written whole, and that carry a format version."""
