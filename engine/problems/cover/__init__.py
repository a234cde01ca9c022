"""What covering problems share: reduction rules, bounds, proofs and local search."""
