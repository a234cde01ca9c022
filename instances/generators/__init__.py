"""Instances and weights that need no file."""
