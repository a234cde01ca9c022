"""Turns titled columns or attributes into means and variances.

`choice` says which of them hold the costs, and `estimates` works the costs out.
"""
