"""`@compiled`: a user's generator as machine code, through numba's public extension API.

The function's syntax tree is rewritten (`idioms`, `rewriting`), so that a `yield` is a call, and an
error has a line. numba compiles it (`program`) against compiled members, task and rng. It runs in
a thread of its own (`execution`), and calls back only for yields that Python wants (`recording`).
"""
