"""Check the records without shopbench: python reports/check_records.py GROUP [FOLDER]

GROUP is what follows `records-` in the name of a file in instances/data/references. FOLDER has the
set's files, as their authors or `shopbench fetch` give them. Taillard's need none: they are drawn
from their seeds.
"""

import csv
import json
import sys
from pathlib import Path
from typing import Any

DATA = Path(__file__).parents[1] / "instances" / "data"
REFERENCES = DATA / "references"

Times = list[list[int]]  # [job][machine]


def objective(text: str, sequence: list[int], has_due_dates: bool) -> int:
    """Vallada's total tardiness, or else Ruiz's makespan with setups."""
    n, m, *numbers = (int(word) for word in text.split() if not word[0].isalpha())
    require(sorted(sequence) == list(range(n)), "the sequence does not have every job once")
    if "Reldue" in text or "SSD" in text:  # `machine time` pairs, then due dates or setups
        times, rest = numbers[1 : 2 * n * m : 2], numbers[2 * n * m :]
        due, setups = rest[1::4], rest
    elif has_due_dates:
        due, times, setups = numbers[:n], numbers[n:], []
    else:
        due, times, setups = [], numbers[: n * m], numbers[n * m :]
    free, tardiness, previous = [0] * m, 0, None
    for job in sequence:
        end = 0
        for machine in range(m):
            if previous is not None and not has_due_dates:
                free[machine] += setups[(machine * n + previous) * n + job]
            end = free[machine] = max(end, free[machine]) + times[job * m + machine]
        tardiness += max(0, end - due[job]) if has_due_dates else 0
        previous = job
    return tardiness if has_due_dates else free[-1]


def sequence_value(times: Times, sequence: list[int], variant: str = "") -> int:
    """The makespan on a line. `variant` may be "no-wait" or "blocking", or ask for "flow-time"."""
    require(sorted(sequence) == list(range(len(times))), "it does not have every job once")
    free, flow_time = [0] * len(times[0]), 0
    for job in sequence:
        end = 0
        if variant == "no-wait":
            end = max(moment - sum(times[job][:machine]) for machine, moment in enumerate(free))
        for machine, time in enumerate(times[job]):
            start = max(end, free[machine])
            if variant == "blocking" and machine:
                free[machine - 1] = start
            end = free[machine] = start + time
        flow_time += end
    return flow_time if variant == "flow-time" else free[-1]


def schedule_makespan(times: Times, units: list[int], schedule: dict[str, Any]) -> int:
    """Of tasks with their own starts, in stages of identical units. Jobs may overtake."""
    starts, chosen = schedule["starts"], schedule.get("units") or [[0] * len(units)] * len(times)
    require(len(starts) == len(chosen) == len(times), "it does not have every job once")
    done = [0] * len(times)
    for stage, count in enumerate(units):
        free = [0] * count
        tasks = [(starts[job][stage], own[stage], job) for job, own in enumerate(times)]
        for start, time, job in sorted(tasks):
            unit = chosen[job][stage]
            require(unit in range(count), f"stage {stage} has no unit {unit}")
            require(start >= done[job], f"job {job} starts too early at stage {stage}")
            require(start >= free[unit], f"job {job} overlaps another at stage {stage}")
            done[job] = free[unit] = start + time
    return max(done)


def taillard(name: str) -> Times:
    with (DATA / "taillard-seeds.csv").open(encoding="utf-8") as file:
        _, n, m, seed = next(row for row in csv.reader(file) if row[0] == name)
    times, state = [[0] * int(m) for _ in range(int(n))], int(seed)
    for machine in range(int(m)):
        for own in times:
            state = 16807 * state % (2**31 - 1)
            own[machine] = 1 + 99 * state // (2**31 - 1)
    return times


def stages(text: str, is_hybrid: bool) -> tuple[Times, list[int]]:
    """The times and each stage's units, from a file of the hybrid set or of VRF."""
    n, m, *numbers = map(int, text.split())
    if is_hybrid:
        return [numbers[m * job : m * job + m] for job in range(1, n + 1)], numbers[:m]
    if len(numbers) == 2 * n * m:  # `machine time` pairs
        return [numbers[2 * m * job + 1 : 2 * m * (job + 1) : 2] for job in range(n)], [1] * m
    return [numbers[job::n] for job in range(n)], [1] * m


def text_of(folder: str, instance: str) -> str:
    names = (instance, f"{instance}_Gap", instance.removeprefix("hybrid-"))
    found = [path for name in names if (path := Path(folder, f"{name}.txt")).is_file()]
    require(bool(found), f"{folder} has no file {instance}.txt")
    return found[0].read_text(encoding="utf-8")


def value_of(record: dict[str, Any], group: str, folder: str) -> int:
    name, _, variant = group.partition("-")
    if name in ("vallada", "ruiz"):
        return objective(text_of(folder, record["instance"]), record["sequence"], name == "vallada")
    if name == "taillard":
        times = taillard(record["instance"])
        units = [1] * len(times[0])
    else:
        times, units = stages(text_of(folder, record["instance"]), name == "hybrid")
    if "schedule" in record:
        require(name == "hybrid" or variant == "free", "this group needs a sequence")
        return schedule_makespan(times, units, record["schedule"])
    require(max(units) == 1, "a sequence does not say which unit takes a job")
    return sequence_value(times, record["sequence"], variant)


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def main(group: str, folder: str = ".") -> int:
    files = [REFERENCES / f"{kind}-{group}.jsonl" for kind in ("published", "records")]
    if not files[1].is_file():
        print(f"there are no records of {group}")
        return 2
    published, records = (list(map(json.loads, file.read_bytes().splitlines())) for file in files)
    listed = {entry["instance"]: entry["objective"] for entry in published}
    right = 0
    for record in records:
        instance = record["instance"]
        try:
            value = value_of(record, group, folder)
        except ValueError as fault:
            print(instance, "FAILS:", fault)
            continue
        is_below = value < listed[instance]
        # A record may also be the schedule of a listed value that we have proven.
        is_equal = value == listed[instance] and record["status"] == "optimal"
        holds = value == record["objective"] and (is_below or is_equal)
        right += holds
        verdict = ("is below" if is_below else "equals") if holds else "FAILS against"
        print(instance, value, verdict, listed[instance])
    print(f"{right} of {len(records)} records hold")
    return int(right < len(records))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
