"""Beam search from both ends, for makespan on a line (Libralesso et al. 2022)."""
