"""Weighted tardiness on one machine: successive sublimation dynamic programming."""
