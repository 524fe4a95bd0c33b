"""Write reports/records.md from the bundled references: python -m reports.make.records"""

import csv
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from shopbench.bench.library.groups import PublicGroup, public_groups
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.references import FOLDER
from shopbench.instances.output import atomic_write

from .page import TEMPLATES, Facts, table

_REPORTS = Path(__file__).parents[1]
PAGE = _REPORTS / "records.md"
_SECOND_LIST = _REPORTS / "lists" / "vallada-second-list.csv"
_PERCENT = ".2%"
_OTHERS = {
    "taillard-flow-time": "Taillard, flow time",
    "taillard-no-wait": "Taillard, no-wait",
    "taillard-blocking": "Taillard, blocking",
    "taillard-free": "Taillard, free sequencing",
    "vrf": "VRF",
    "vrf-free": "VRF, free sequencing",
    "hybrid": "Hybrid flow shops",
}


def text() -> str:
    groups = {group.name: group for group in public_groups(FOLDER)}
    vallada, ruiz = _frame(groups["vallada"], _vallada_size), _frame(groups["ruiz"], _ruiz_size)
    with _SECOND_LIST.open(newline="", encoding="utf-8") as file:
        second = {row["instance"]: int(row["objective"]) for row in csv.DictReader(file)}
    vallada["second"] = vallada["instance"].map(second).astype("Int64")
    sources = Counter(e.source for group in groups.values() for e in group.records.values())
    return TEMPLATES.get_template("records.md.jinja").render(
        vallada=_facts(vallada),
        ruiz=_facts(ruiz),
        others=_other_groups(groups),
        second=_against_second_list(vallada),
        sources=table({"Run": source, "Records": n} for source, n in sorted(sources.items())),
    )


def _other_groups(groups: Mapping[str, PublicGroup]) -> Facts:
    """Those of _OTHERS that have records, with a table of the values that are below their list."""
    summary, below = [], {}
    for name, title in _OTHERS.items():
        published, records = groups[name].published, groups[name].records
        rows = [
            {"instance": one.instance, "listed": listed, "ours": int(one.objective)}
            | {"below": 1 - int(one.objective) / listed}
            for key, one in records.items()
            if one.objective < (listed := int(published[key].objective))
        ]
        if rows:
            below[title] = table(map(_row, rows), {"Below by": _PERCENT})
        if records:
            summary.append(
                {
                    "Problem": title,
                    "Group": name,
                    "Listed": len(published),
                    "Below the list": len(rows),
                    "Newly proven": sum(one.status == "optimal" for one in records.values()),
                }
            )
    return {"summary": table(summary), "below": below}


def _vallada_size(name: str) -> tuple[int, int]:
    *_, orders, machines, _ = name.split("_")
    return int(orders), int(machines)


def _ruiz_size(name: str) -> tuple[int, int]:
    """Each instance has the times of one of Taillard's."""
    members = bundled.suite(bundled.ALL_TAILLARD).members
    size = next(member.options for member in members if name.endswith(member.name))
    return int(size["orders"]), int(size["machines"])


def _frame(group: PublicGroup, size_of: Callable[[str], tuple[int, int]]) -> pd.DataFrame:
    """The instances that can be improved on. `ours` is missing where we have no lower value."""
    rows = []
    for key, entry in group.published.items():
        record = group.records.get(key)
        ours = int(record.objective) if record and record.objective < entry.objective else None
        if entry.status != "optimal":
            rows.append((entry.instance, *size_of(entry.instance), int(entry.objective), ours))
    frame = pd.DataFrame(rows, columns=["instance", "orders", "machines", "listed", "ours"])
    frame["ours"] = frame["ours"].astype("Int64")
    return frame.assign(below=(1 - frame["ours"] / frame["listed"]).astype(float))


def _facts(frame: pd.DataFrame) -> Facts:
    summary, sizes = [], {}
    for (orders, machines), rows in frame.groupby(["orders", "machines"]):
        size, records = f"{orders} × {machines}", rows.dropna(subset="ours")
        if records.empty:
            continue
        sizes[size] = table(map(_row, records.to_dict("records")), {"Below by": _PERCENT})
        summary.append(
            {
                "Size": size,
                "Instances": len(rows),
                "Below the list": len(records),
                "Median by": records["below"].median(),
                "Most by": records["below"].max(),
            }
        )
    return {
        "open": len(frame),
        "records": frame["ours"].count(),
        "summary": table(summary, {"Median by": _PERCENT, "Most by": _PERCENT}),
        "sizes": sizes,
    }


def _row(record: Mapping[Any, Any]) -> Facts:
    shown = {"Instance": record["instance"], "Listed": record["listed"], "Ours": record["ours"]}
    shown["Below by"] = record["below"]
    return shown | ({"Second list": record["second"]} if "second" in record else {})


def _against_second_list(frame: pd.DataFrame) -> Facts:
    """Where the second list has no lower value, the first one's stands for both."""
    lowest = frame[["listed", "second"]].min(axis="columns")
    frame = frame.assign(
        both=(frame["ours"] < lowest).fillna(False), lower=lowest < frame["listed"]
    )
    rows = [
        {
            "Orders": orders,
            "Instances": len(rows),
            "Lower in the second list": rows["lower"].sum(),
            "Ours below the first": rows["ours"].count(),
            "Ours below both": rows["both"].sum(),
        }
        for orders, rows in frame.groupby("orders")
    ]
    return {"lower": frame["lower"].sum(), "both": frame["both"].sum(), "table": table(rows)}


if __name__ == "__main__":
    atomic_write(PAGE, text())
    print(PAGE)
