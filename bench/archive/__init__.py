"""All that a reviewer needs in one zip file, and the check of it on another machine."""

from .verification import Verification, verify
from .writer import archive

__all__ = ["Verification", "archive", "verify"]
