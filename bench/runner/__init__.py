"""Runs instances × solvers × seeds in worker processes, and keeps what they find."""
