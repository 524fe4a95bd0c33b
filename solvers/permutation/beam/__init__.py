"""Beam search (Ow and Morton 1988), guided by Lagrange multipliers.

`guide` learns an estimate of the cost to come from earlier sequences, on the shop as `view`
simplifies it. `search` then builds a sequence level by level, on the arrays of `ranked`:
`children` estimates all children, `selection` keeps the best, and `levels` times those exactly.
"""
