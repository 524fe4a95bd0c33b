"""The `shopbench/1` JSON format."""

import json
from dataclasses import asdict

import msgspec

from ..build import build
from ..draft import Draft, OperationDraft, OrderDraft, TableDraft, draft_of
from ..model import Instance

FORMAT = "shopbench/1"


def loads(text: str, name: str = "instance") -> Instance:
    document = json.loads(text)
    return build(
        Draft(
            document.get("name", name),
            [OperationDraft(**op) for op in document["operations"]],
            [OrderDraft(**order) for order in document["orders"]],
            {key: TableDraft(**table) for key, table in document.get("changeovers", {}).items()},
            document.get("objective", "weighted_tardiness"),
            document.get("time_unit"),
        )
    )


def dumps(instance: Instance) -> str:
    document = {"format": FORMAT, **asdict(draft_of(instance))}
    return msgspec.json.Encoder(decimal_format="number").encode(document).decode()
