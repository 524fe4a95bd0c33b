"""Guess the columns that name the orders, and give their due dates, weights and the like."""

from collections.abc import Sequence

from shopbench.instances.formats.numbers import is_moment, is_numeric, is_value, typed
from shopbench.instances.formats.sheet import Cell, text_of
from shopbench.instances.notation.dates import is_date, is_time_of_day
from shopbench.instances.notation.labels import key_of, words_of
from shopbench.instances.notation.vocabulary import known, meanings

from ..read.steps import step_number
from ..table import Column, Table
from . import claims
from .claims import Claim, claim_of, is_headed, limit_in, names_process, says_rank, says_time
from .doubts import Doubts, flags
from .evidence import has_unit_beside

_DEADLINE = "a hard deadline"
_HOURS = {str(hour) for hour in range(25)}


def guess_order(table: Table) -> Column | None:
    """The column of the orders' names: by its heading, or the first if it tells the rows apart."""
    free = [column for column in table.having("") if column.filled]
    if table.having("order") or not free:
        return table.one("order")
    first, cells = free[0], free[0].filled
    is_text = sum(map(is_moment, cells)) < len(cells) / 2
    is_work = says_time(first.heading) or names_process(first.heading)
    counts = first.texts == [str(k + 1) for k in range(len(table.rows))]
    if not table.spec.header:
        is_names = not table.spec.transposed and (is_text or (counts and len(cells) > 2))
    else:
        is_names = is_text or not first.heading.text or (counts and len(cells) > 1 and not is_work)
    if table.spec.transposed and table.spec.header:
        chosen: Column | None = first
    elif _steps(table) and "" in first.texts and _claiming("order", [first]):
        chosen = first  # an export names each order once, above the rows of its operations
    elif claimed := _claiming("order", free):
        chosen = max(claimed, key=lambda column: len(set(column.texts)))
    else:
        chosen = first if is_names and (len(set(cells)) == len(cells) or _steps(table)) else None
    if chosen:
        chosen.spec.role = "order"
    return chosen


def _steps(table: Table) -> list[Column]:
    return [
        c for c in table.having("", "step") if c.role or is_headed(c.heading, "steps", "machines")
    ]


def guess_steps(table: Table, doubts: Doubts) -> None:
    """Where an order has several rows, what tells them apart: its operations, or components."""
    if not (order := table.one("order")):
        return
    free = [column for column in table.having("") if column.filled]
    repeats = len(set(order.texts)) < len(order.texts)
    free = [column for column in free if not has_unit_beside(column, table)]
    machines = [column for column in free if is_headed(column.heading, "machines")]
    steps = [column for column in free if is_headed(column.heading, "steps")]
    numbers = [column for column in free if is_headed(column.heading, "positions")] + steps
    numbers = [c for c in numbers if all(step_number(t) is not None for t in c.texts if t)]
    if repeats and not table.having("step"):
        # A step's number says less than its machine does, and a machine's number less than a name.
        named = [column for column in steps if column not in numbers]
        candidates = [*named, *sorted(machines, key=lambda c: is_numeric(c.filled[0])), *steps]
        if candidates:
            step = max(candidates, key=lambda step: _tells_apart(order, step))
            step.spec.role = "step"
            for number in [column for column in steps if step in machines and column in numbers]:
                _doubt_choice(order, number, step, doubts)
    if repeats and not table.having("component"):
        for column in [c for c in free if _says_component(c) and not c.role][:1]:
            column.spec.role = "component"
    if table.having("step"):
        for role, columns in (("position", numbers), ("machine", machines)):
            if not table.having(role) and (left := [c for c in columns if not c.role]):
                left[0].spec.role = role
    elif machines and len(set(machines[0].filled)) > 1:
        doubts.warn(
            machines[0],
            f"{machines[0]} is not used, so every order runs on every machine that has a time; if "
            f"each runs on its own alone, {flags(machines[0], 'step')}",
        )


def _doubt_choice(order: Column, number: Column, machine: Column, doubts: Doubts) -> None:
    """Tables of flexible shops repeat an operation's number for each machine that can do it."""
    rows = set(zip(order.texts, number.texts, machine.texts, strict=True))
    if all(number.texts) and len({row[:2] for row in rows}) < len(rows):
        doubts.stop(
            number,
            f"an order has the same {number} on several machines; if it needs one of them, give "
            f"{number.flag('step')}, and if it needs all, {machine.flag('step')}",
        )


def _tells_apart(order: Column, step: Column) -> bool:
    return len(set(zip(order.texts, step.texts, strict=True))) > len(set(order.texts))


def _says_component(column: Column) -> bool:
    words = words_of(column.heading.text)
    return is_headed(column.heading, "components") or any(
        word.rstrip("s") in ("component", "material") or word == "required" for word in words
    )


def guess_roles(table: Table, doubts: Doubts) -> None:
    """Those that headings claim and values bear out."""
    clocks = {column: dated for column in table.having("") if (dated := _date_of(column, table))}
    for column in clocks:
        column.spec.role = "ignore"
    for role in claims.CLAIMED[1:]:
        if not table.having(role):
            _choose(role, table, doubts)
    _guess_letters(table)
    if not table.having("due") and (late := [c for c in table.having("") if _is_deadline(c)]):
        late[0].spec.role = "due"
    for clock, dated in clocks.items():
        if dated.role in ("due", "release") and not table.having(f"{dated.role}-time"):
            clock.spec.role = f"{dated.role}-time"
    _doubt_clock(table, doubts)
    _doubt_limits(table, doubts)


def _claiming(role: str, columns: Sequence[Column]) -> list[Column]:
    """Those with the surest heading, among those whose cells suit the role."""
    tiers = {
        column: claim.tier
        for column in columns
        if (claim := claim_of(column.heading)) and claim.role == role
        if _suits(claim, column.filled)
        and not (role == "release" and claims.says_record(column.heading))
    }
    tiers = {column: tier for column, tier in tiers.items() if column.filled} or tiers
    if role == "due":
        tiers = {
            column: tier for column, tier in tiers.items() if not _is_deadline(column)
        } or tiers
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]


def _choose(role: str, table: Table, doubts: Doubts) -> None:
    """The orders' own sheet goes first. An order and each of its operations may have a status."""
    sheets = dict.fromkeys(column.sheet for column in table.columns)
    for sheet in sheets:
        found = _claiming(role, [column for column in table.having("") if column.sheet is sheet])
        if role == "status" and sheet is not table.sheet:
            found = [c for c in found if any(step.sheet is sheet for step in table.having("step"))]
        if found:
            best, *rivals = found
            best.spec.role = role
            if rivals and role == "status" and table.having("step"):
                rivals[0].spec.role = role
            if rivals and role != "status" and best.filled:
                rivals[0].spec.role = "ignore"
                doubts.stop(
                    best,
                    f"both {best} and {rivals[0]} could give the {role}; "
                    f"give {best.flag(role)} or {rivals[0].flag(role)}",
                )
            if role == "weight":
                _doubt_rank(best, table, doubts)
            if role != "status":
                return
    for column in table.having("") if role == "weight" else ():
        _doubt_rank(column, table, doubts)


def _suits(claim: Claim, cells: Sequence[Cell]) -> bool:
    texts = list(map(text_of, cells))
    if claim.role == "weight" and claim >= claims.PENALTY:  # it may be `high` or `low`
        return any(char.isdigit() for text in texts for char in text[:2])
    if claim.role == "release" and claim.tier > 0:  # `Ready` may be `yes` or `no`
        return any(map(is_moment, cells))
    if claim == claims.VAGUE_STATUS:
        return bool(texts) and all(key_of(text) in known("statuses") for text in texts)
    if claim == claims.TICKED_STATUS:
        return all(key_of(text) in known("yes", "no") for text in texts)
    if claim.role == "status":
        return not all(map(is_numeric, cells))
    if claim.role == "fixed":
        return all(key_of(text) in known("yes", "no") or text.isdecimal() for text in texts)
    return True


def _guess_letters(table: Table) -> None:
    """The textbooks' `d`, `w`, `r` and `AT`, unless the machines are lettered too."""
    named = {key_of(column.heading.name): column for column in table.having("")}
    letters = {key for key in named if len(key) == 1 and key.isalpha()} - set("jipts")
    found = {meanings("letters").get(letter, ""): named[letter] for letter in sorted(letters)}
    if "" in found or table.having(*found):
        found = {}
    if any(says_time(column.heading) for column in named.values()):
        found |= {
            meanings("letters")[k]: c for k, c in named.items() if k[1:] and k in known("letters")
        }
    for key in sorted(known("deliveries") & named.keys()):
        found.setdefault("due", named[key])
    for role, column in found.items():
        if not table.having(role):
            column.spec.role = role


def _date_of(column: Column, table: Table) -> Column | None:
    """The column of dates for which this one holds the times of day, if it is such a column."""
    text = column.heading.text
    words = (column.heading.words if "(" in text else words_of(text)) or ("time",)
    if known("clocks").isdisjoint(words) and not words[-1].endswith(("zeit", "时间")):
        return None
    if names_process(column.heading) or any(map(is_date, column.filled)):
        return None
    own = [word for word in words if word not in known("clocks") | {"of", "de", "day"}]
    are_hours = words == ("hour",) and all(text_of(cell) in _HOURS for cell in column.filled)
    are_clocks = are_hours or all(map(is_time_of_day, column.filled))
    role = claims.claimed_role(text)
    dated = [c for c in table.columns if c.sheet is column.sheet and any(map(is_date, c.filled))]
    for other in sorted(dated, key=lambda other: abs(other.index + 0.5 - column.index)):
        theirs = other.heading.words
        if role in ("due", "release") and role == (other.role or claims.claimed_role(other.label)):
            return other
        if (
            are_clocks
            and own
            and (set(own) <= set(theirs) or "".join(theirs)[:4] == "".join(own)[:4])
        ):
            return other
        if are_clocks and not own and other.index == column.index - 1:
            # A lone `Time` may be the only processing time.
            return other if _has_work_besides(column, table) else None
    return None


def _has_work_besides(column: Column, table: Table) -> bool:
    return any(
        (says_time(other.heading) or names_process(other.heading))
        and any(map(is_value, other.filled))
        for other in table.having("")
        if other is not column and not claim_of(other.heading)
    )


def _doubt_clock(table: Table, doubts: Doubts) -> None:
    """Times such as 16:00 right after the due dates are hardly work, if no other work is so."""
    due = table.one("due")
    if not due or table.having("due-time") or not any(map(is_date, due.filled)):
        return
    clocks = [c for c in table.having("") if c.filled and all(map(is_time_of_day, c.filled))]
    if len(clocks) != 1 or (clock := clocks[0]).index != due.index + 1 or clock.heading.unit:
        return
    if _has_work_besides(clock, table) and not names_process(clock.heading):
        clock.spec.role = "due-time"
        advice = flags(clock, "due-time", "operation", "ignore")
        doubts.stop(clock, f"is {clock} the time of day of {due}, or an operation? {advice}")


def _is_deadline(column: Column) -> bool:
    heading = column.heading
    is_worded = claim_of(heading) == claims.DEADLINE or "deadline" in words_of(heading.text)
    return is_worded or limit_in(heading) == _DEADLINE


def _doubt_limits(table: Table, doubts: Doubts) -> None:
    """Columns that the plan cannot honour are refused by name, never dropped."""
    for column in table.having(""):
        what = _DEADLINE if _is_deadline(column) else limit_in(column.heading)
        if what and any(map(is_moment, column.filled)):
            column.spec.role = "ignore"
            advice = f"{flags(column, 'ignore')} to plan without it"
            if what == _DEADLINE:
                what += f" beside the due date {table.one('due')}"
                advice += f", or {column.flag('due')} to plan by it"
            doubts.stop(column, f"{column} is {what}, which the plan cannot keep; {advice}")
        elif _names_other_orders(column, table):
            column.spec.role = "ignore"
            text = f"{column} puts one order after another, which the plan cannot keep"
            if known("predecessors").isdisjoint([*column.heading.words, column.heading.key]):
                doubts.warn(column, f"{column} names other orders, but is not used")
            else:
                doubts.stop(column, f"{text}; {flags(column, 'ignore')} to plan without it")


def _names_other_orders(column: Column, table: Table) -> bool:
    """Under a heading that does not say so, numbers may be the names of orders by chance."""
    if not (order := table.one("order")) or claim_of(column.heading):
        return False
    is_said = not known("predecessors").isdisjoint([*column.heading.words, column.heading.key])
    if not is_said and all(map(is_numeric, set(column.filled))):
        return False
    names = {name for name in order.texts if is_said or not is_numeric(name)} - {""}
    return bool(names) and any(
        (names & {text, *text.replace(",", " ").replace(";", " ").split()}) - {own}
        for text, own in zip(column.texts, order.texts, strict=True)
    )


def _doubt_rank(column: Column, table: Table, doubts: Doubts) -> None:
    """Read as a weight, a rank would mean the reverse. Left out, it would be lost."""
    is_priority = claim_of(column.heading) == claims.PRIORITY
    if not (is_priority or says_rank(column.heading, ())):
        return
    values = sorted(number.value for number in map(typed, column.filled) if number)
    is_ranking = len(values) > 5 and values == [*range(1, len(table.rows) + 1)]
    if values and (is_ranking or says_rank(column.heading, table.title_texts)):
        column.spec.role = "ignore"
        doubts.stop(
            column,
            f"{column} looks like a rank, where 1 comes first, but a larger weight is more urgent; "
            f"add a column 'weight', or {flags(column, 'ignore', 'weight')}",
        )
    elif values:
        doubts.warn(column, f"{column} is read as the weight, so a larger number is more urgent")
    elif column.filled:
        doubts.warn(
            column,
            f"{column} holds no numbers, so all orders count alike; to weigh them, give larger "
            "numbers to the more urgent",
        )
