"""The way to the terminal: only changes are sent, and only as fast as it takes them."""
