"""Proofs: HiGHS proposes, and the user's own numbers decide."""
