"""Child processes: CP-SAT's engine, users' programs and the runner's workers.

On every system they are new interpreters or programs that talk over their standard streams, and
psutil measures and kills them. `starting` starts one, and `watching` measures it and explains its
end. One that runs a user's code is `supervised`: a `supervisor` ends all that it has started.
"""

from .starting import python_command, start, start_python, take_streams
from .supervised import Supervised
from .watching import MEGABYTE, Gauge, cores, descendants, ending, resident_bytes, tail

__all__ = [
    "MEGABYTE",
    "Gauge",
    "Supervised",
    "cores",
    "descendants",
    "ending",
    "python_command",
    "resident_bytes",
    "start",
    "start_python",
    "tail",
    "take_streams",
]
