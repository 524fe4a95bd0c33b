"""Instances: the model, file formats, generators, the checker and references."""

from .api import load, load_all, save
from .catalogue.generators import generate
from .errors import InputError
from .formats.arrays import from_arrays
from .model.instance import Instance
from .schedule.checker import CheckError, check
from .schedule.decoder import earliest_schedule
from .schedule.file import save_schedule
from .schedule.schedule import Schedule

__all__ = [
    "CheckError",
    "InputError",
    "Instance",
    "Schedule",
    "check",
    "earliest_schedule",
    "from_arrays",
    "generate",
    "load",
    "load_all",
    "save",
    "save_schedule",
]
