"""The paper's experiments as plans (`reproduction`, `theorems`), its published figures, and how
ours agree with them (`agreement`).
"""
