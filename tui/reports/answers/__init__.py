"""What `solve` found, in tables and plain sentences."""
