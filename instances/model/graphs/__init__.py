"""Nodes and edges as arrays: their labels, their order and their components."""
