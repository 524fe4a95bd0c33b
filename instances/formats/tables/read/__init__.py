"""The strict reader: from the cells and a mapping to a draft. `plan` tells the story.

It knows how people write numbers, dates, statuses and totals. What a sheet or a column is, it takes
from the mapping alone.
"""
