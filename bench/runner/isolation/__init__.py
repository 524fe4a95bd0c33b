"""Solvers run in warm processes, under a deadline and a memory limit.

The runner, or `remote` on a cluster's machine, holds a `worker`. That starts a `guardian`, which
forks the process where `serving` answers `messages`.
"""
