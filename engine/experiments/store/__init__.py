"""The batch `folder` and what it holds: each `cell` with its `series` of `results`, the `sources`,
and the `locks` and `presence` of the processes at work.
"""
