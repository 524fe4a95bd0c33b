"""Solvers run in warm processes, under a deadline and a memory limit.

The runner, or `remote` on a cluster's host, holds a `worker`. In that worker's process, `server`
answers `messages` with the solvers in `loaded`.
"""
