"""Planners' tables, whether they come from CSV files or from a workbook.

`plan` reads an instance from its sheets, and `template` lays one out. Each kind of sheet has its
reader: `orders/`, `operations`, `changeovers/` and `settings`. The other files are what those
share: cells, labels, headings, numbers, dates, units and the words that planners use.
"""
