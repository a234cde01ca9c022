"""What cardinality and the spanning tree share: the greedy choice is optimal."""
