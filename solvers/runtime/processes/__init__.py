"""Child processes, on any system: CP-SAT's engine, compiling helpers, workers and users' programs.

Each is `Supervised`: a `supervisor` ends it with all that it has started. A Python child is spoken
to over a `Channel`. A `Gauge` measures its memory.
"""

from .channel import Caller, Channel, Lost
from .gauge import MEGABYTE, cores, ending, tail
from .supervised import Supervised

__all__ = ["MEGABYTE", "Caller", "Channel", "Lost", "Supervised", "cores", "ending", "tail"]
