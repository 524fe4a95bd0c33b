"""Keep the references right: verify them all, and take in better results."""

from .updates import keep, keep_sequence, update
from .verification import Verdict, verify

__all__ = ["Verdict", "keep", "keep_sequence", "update", "verify"]
