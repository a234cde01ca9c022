"""The compiled side: the violation of an offspring, and the local search."""
