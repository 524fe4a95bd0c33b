#!/usr/bin/env python3
"""A solver as a program: shopbench solve case10 --solver examples/by_due_date.py"""

import json
import math
import sys
from pathlib import Path

file, seconds, seed = sys.argv[1:]
orders = json.loads(Path(file).read_bytes())["orders"]
orders.sort(key=lambda order: order.get("due", math.inf))
print(json.dumps({"sequence": [order["name"] for order in orders]}))
