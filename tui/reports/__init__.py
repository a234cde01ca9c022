"""Reports of batches: their tables in each format, their figures, and their progress."""
