"""The parts of every compiled search: its state, mutation, the population, the hull, the journal.

A problem implements the functions of `constraint`, and may implement those of `skipping`. A cost
model implements the one in `costs`.
"""
