"""Runs instances × solvers × seeds in worker processes, and keeps what they find.

`experiment` leads through the steps:

    what to run     targets, suite and cases make each group, and plan makes each planned run
    running it      a pool here, or a cluster, runs each in isolation and gives its outcome
    keeping it      store holds the outcomes, and stored_runs reads them back
    showing it      rows, then frame or display, and announcements
"""
