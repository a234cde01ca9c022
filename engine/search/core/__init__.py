"""What every compiled search is made of."""
