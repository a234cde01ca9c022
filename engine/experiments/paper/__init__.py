"""The paper's experiments and figures, and how ours agree with them."""
