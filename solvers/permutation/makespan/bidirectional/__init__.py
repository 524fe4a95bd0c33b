"""Beam search from both ends, for makespan on a line (Libralesso et al. 2022).

A node has orders at the front and at the back, and grows at the end where fewer children pass the
one-machine bound. The guide is that bound, raised by the machines' share of idle time, which counts
for less as the sequence fills.

The paper cuts off children at the best known makespan. We start a little below it, and raise the
cutoff only when it leaves no child. Without that, the guide uses up all the room that it is given,
and each beam gains little over the last.
"""
