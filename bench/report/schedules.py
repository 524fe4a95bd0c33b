"""The best schedule of each instance, packed for the page to draw on demand."""

import base64
import gzip

import msgspec
import pandas as pd

from shopbench.instances.output import printable

from ..gantt.chart import chart_of
from ..gantt.page import chart_data
from ..runner.stored_runs import StoredRuns

# In bars, which take about 8 bytes each. An order and a chart cost as much as several.
_ROOM, _PER_ORDER, _PER_CHART = 600_000, 3, 60


def packed_charts(archive: StoredRuns, runs: pd.DataFrame) -> dict[int, str]:
    """Gzipped JSON in base 64, by `problem`. Where room runs out, the largest are left out.

    `runs` are scored, and have their labels in the archive. Any others come from elsewhere.
    """
    solved = runs[~runs["failed"] & (runs.index < len(archive.runs))]
    ranked = solved.assign(stored=solved.index).sort_values(["above_best", "charged_time"])
    best = ranked.drop_duplicates("problem")
    sizes = (best["orders"] * (best["operations"] + _PER_ORDER) + _PER_CHART).sort_values()
    charts = {}
    for run in best.loc[sizes.index[sizes.cumsum() <= _ROOM]].to_dict("records"):
        if schedule := archive.schedule(run["stored"]):
            instance = archive.instances[run["instance"]]
            data = chart_data(chart_of(instance, schedule, run["objective"]))
            data["title"] = printable(f"{run['instance']}, by {run['solver']}")
            packed = gzip.compress(msgspec.json.encode(data), compresslevel=4, mtime=0)
            charts[run["problem"]] = base64.b64encode(packed).decode()
    return charts
