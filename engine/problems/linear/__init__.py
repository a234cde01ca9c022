"""Choose items, or 0/1 variables, under linear rules.

It offers the compiled `violation` and `local_search`, the violation in words (`measure`), and
proven optima (`exact`).
"""
