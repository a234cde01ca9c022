"""Text on a terminal: safe labels, numbers, tables and progress."""
