"""The mutation `skipping`: the process of `nonempty`, in which hopeless offspring are only counted.

An offspring has a chance only if one of the problem's events holds for it. In each evaluation one
event may be proposed, with just the probability that it has of holding. The other bits then flip as
usual, and an offspring for which e events hold is kept once in e times. So each offspring that has
a chance appears with its usual probability, and the wait for a proposal is geometric.
"""
