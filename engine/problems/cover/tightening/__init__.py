"""Bounds and solutions for covers that are too hard to prove soon. Importing this loads no kernel.

Once a few columns are set aside, a sparse cover falls into blocks of small treewidth, which
dynamic programming solves exactly however many rows they have. If each row may buy a column that
is set aside for a share of its cost, the result is a lower bound. If those columns stay as they
are in some solution, it is a solution that is no worse.
"""
