"""No-wait lines.

`reduction` turns one into one machine with changeovers, for any objective. For makespan that is an
asymmetric travelling salesman problem: `assignment` states and bounds it, `local_search` finds
good tours, and exact/tour proves the best.
"""
