"""What a batch's results show: means, tests, convergence and caveats."""
