"""A report on runs: one page that works offline, and its tables and figures as files."""

from .files import write_report

__all__ = ["write_report"]
