"""Readers that turn a file's bytes into a graph or items. `detection` chooses among them."""
