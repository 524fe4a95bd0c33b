"""Planners' tables, whether they come from CSV files or from a workbook."""
