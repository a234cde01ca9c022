"""What a batch's results show: an `overview` of its folder, tables of means and tests
(`comparison`, `standings`), `times` to the optimum, and `convergence`.
"""
