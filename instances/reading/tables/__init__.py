"""Tables of items, weights and edges, as spreadsheets save them.

A table passes through `header`, `layout`, `table` and `contents`, in this order.
"""
