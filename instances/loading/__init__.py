"""Builds an instance from a file, a name or a program's own data, and writes it back to tables.

`sources` reads, `building` chooses the problem and its costs, `adapters` takes arrays and graphs,
and `writing` saves tables.
"""
