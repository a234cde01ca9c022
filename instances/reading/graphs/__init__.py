"""Graphs as plain rows of text: edge lists, and what the named formats share with them."""
