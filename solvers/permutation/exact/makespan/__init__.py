"""Makespan on a line: depth-first branch and bound from both ends of the sequence.

This is the search of Gmys, Mezmaz, Melab and Tuyttens (2020). A node fixes some orders at the front
and some at the back. It branches at the end whose children have less room under the cutoff, so the
search first fixes the end that is hard to get right.

The paper has no changeovers, and starts from a known good sequence. We differ in three ways:

- The cutoff rises from the root's bound, so the bound improves with time, and a poor incumbent
  costs little (`cutoffs`).
- Changeovers count on 16 surrogate machines (`bounds`).
- Up to about 20 orders a table over all sets may replace those, and the search then branches at the
  front only (`subsets`). It takes 344 MB at 20 orders.
"""
