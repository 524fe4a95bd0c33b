"""The words that planners put over columns and on sheets. Case, accents and spacing are free."""

import re

from .labels import key_of, keys

_UNIT_SPELLINGS = {
    "s": "s, sec, secs, second, seconds, sek, sekunden, seg, giây, 秒",
    "min": "m, mn, min, mins, minute, minutes, minuten, minutos, minuti, phút, 分, 分钟, мин",
    "h": "h, hr, hrs, hour, hours, std, stunden, heures, horas, ore, uur, giờ, 小时, 時間, ч",
    "d": "d, day, days, tage, jours, días, giorni, dagen, ngày, 天",
    "wk": "wk, wks, week, weeks, wochen",
}
UNITS = {key: unit for unit, spellings in _UNIT_SPELLINGS.items() for key in keys(spellings)}
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800}
OTHER_UNITS = keys(
    "kg, g, t, lb, lbs, tons, tonnes, pc, pcs, pieces, units, ea, stk, mm, cm, km, m2, m3, l, ml, "
    "eur, usd, gbp, chf, vnd, k€, kw, kwh"
)

#: May follow any name for an order: `Job no.`, `Order ID`.
IDENTIFIERS = keys("no, nr, num, number, nummer, n°, nº, id, name, code, ref, reference, index")
#: May follow any name for a moment: `Due date`, `Ready at`.
MOMENTS = keys("date, time, datetime, dt, at, by, on, from")

#: Each role's headings, from the surest to the least sure.
ROLES = {
    "order": (
        keys("order"),
        keys(
            "orders, job, jobs, work order, production order, manufacturing order, shop order, "
            "wo, mo, auftrag, auftragsnummer, auftragsnr, fertigungsauftrag, commande, ordre, "
            "pedido, orden, ordem, ordine, commessa, zlecenie, đơn hàng, mã đơn, mã đơn hàng, "
            "заказ, 订单, 订单号, 工单"
        ),
        keys("sales order, customer order, purchase order, po, so"),
        keys("name, id"),
        keys("lot, batch, task, project, ticket"),
        keys("item, product, part, article, sku, style, model"),
        IDENTIFIERS,
    ),
    "due": (
        keys("due"),
        keys(
            "due date, due dates, due time, date due, due in, dd, fällig, fälligkeit, fällig am, "
            "fälligkeitsdatum, liefertermin, termin, échéance, date d'échéance, date limite, "
            "vencimiento, fecha límite, fecha de entrega, data de entrega, prazo, scadenza, "
            "hạn, hạn giao, hạn giao hàng, ngày giao, ngày giao hàng, срок, 交期, 交货期, 納期"
        ),
        keys("deadline, deadlines, frist, délai"),
        keys(
            "delivery date, delivery time, deliver by, ship date, ship by, shipping date, "
            "promised, promise date, required, need by, need date, needed by, requested, "
            "finish by, complete by, target date, lieferdatum, date de livraison, "
            "leverdatum"
        ),
    ),
    "weight": (
        keys("weight"),
        keys(
            "weights, wt, wgt, weighting, weight factor, order weight, job weight, "
            "priority weight, tardiness weight, penalty weight, gewicht, gewichtung, poids, peso, "
            "waga, trọng số, вес, 权重"
        ),
        keys(
            "penalty, late penalty, lateness penalty, tardiness penalty, delay penalty, late cost, "
            "tardiness cost, delay cost, cost of delay, importance"
        ),
        keys("priority, prio, priorität, priorité, prioridad, prioridade, ưu tiên, 优先级"),
    ),
    "release": (
        keys("release"),
        keys(
            "releases, released, ready, available, availability, arrival, earliest start, "
            "earliest, not before, material ready, material available, freigabe, frühester start, "
            "disponible, disponibilité"
        ),
    ),
    "family": (
        keys("family"),
        keys(
            "families, product family, part family, order family, job family, setup family, "
            "changeover family, setup group, changeover group, setup class, familie, "
            "produktfamilie, famille, familia, famiglia"
        ),
        keys("group, product group, gruppe, nhóm"),
    ),
}
#: The last two tiers of the headings for a weight.
PENALTY_RANK, PRIORITY_RANK = 2, 3
#: Headings that could as well be an operation's. They count only where nothing else gives dues.
LAST_RESORTS = {
    "due": keys("d, dj, delivery, target, entrega, livraison"),
    "weight": keys("w, wj"),
    "release": keys("r, rj"),
}

#: A heading that ends in one of these holds no processing times, even if it holds numbers.
NOT_TIMES = IDENTIFIERS | keys(
    "qty, quantity, quantities, amount, pcs, pieces, units, count, size, volume, demand, stock, "
    "menge, anzahl, stückzahl, stück, quantité, cantidad, quantidade, quantità, số lượng, 数量, "
    "price, preis, prix, precio, cost, costs, value, revenue, margin, profit, discount, rate, "
    "customer, client, kunde, supplier, account, invoice, phone, zip, postcode, po, so, sku, ean, "
    "type, category, class, status, note, notes, comment, comments, remark, remarks, description, "
    "priority, rank, seq, sequence, stt, week, kw, month, year, date, width, length, height, "
    "thickness, diameter, weight, temperature, operators, workers, percent, version, revision"
)
#: These hold none either, but as part of a heading they may name an operation: `Wash part`.
NOT_TIMES_ALONE = keys(
    "item, product, part, article, style, model, lot, batch, material, grade, gauge, level, score, "
    "position, pos, row, line, machine, plant, site, shift, day, start, end, start time, end time, "
    "finish time, urgency, urgent, rush, done, active"
)
#: A heading with one of these anywhere holds a result, whatever its unit.
RESULTS = keys(
    "total, totals, sum, subtotal, summe, gesamt, gesamtzeit, totale, tổng, итого, 合计, average, "
    "avg, slack, lateness, tardiness, late, completion, makespan, leadtime, flowtime, overdue"
)

#: Rows under the orders.
TOTALS = keys(
    "total, totals, grand total, subtotal, sum, sums, summe, gesamt, gesamtsumme, ergebnis, "
    "gesamtergebnis, totaal, totale, totaux, total général, somme, suma, soma, razem, tổng, "
    "tổng cộng, итого, всего, 合计, 合計, 总计, 합계, Σ"
)
STATISTICS = keys("average, avg, mean, median, min, max, minimum, maximum, count, mittelwert")

ORDER_SHEETS = keys("orders, order, jobs, order list, job list, work orders, aufträge")
OPERATION_SHEETS = keys("operations, operation, ops, routing, route, steps, arbeitsgänge")
SETTINGS_SHEETS = keys("settings")
CHANGEOVER_WORDS = keys(
    "changeover, changeovers, setup, setups, matrix, matrices, sdst, rüstzeit, rüstzeiten, "
    "rüstmatrix"
)
#: Words that a column's or a sheet's name may add to the name of its operation.
FILLERS = CHANGEOVER_WORDS | keys("time, times, duration, processing, table, csv, for, of, on")

OPERATION_COLUMNS = {
    "operation": keys("operation, operations, op, operation name, name, step, process, stage"),
    "after": keys(
        "after, predecessor, predecessors, previous, follows, preceded by, depends on, "
        "comes after, runs after, vorgänger"
    ),
    "machine": keys(
        "machine, machine name, resource, station, workstation, work center, work centre, "
        "equipment, maschine"
    ),
    "changeover": CHANGEOVER_WORDS
    | keys(
        "changeover table, changeover matrix, changeover sheet, setup table, setup matrix, "
        "setup sheet, table"
    ),
}
YES, NO = keys("yes, y, true, x"), keys("no, n, false, 0")
INITIAL = keys("initial, init, start, first, idle, empty, none, clean, initial setup, from start")


def unit_named(text: str) -> str | None:
    """The unit of time that `text` spells, as in `hrs` or `in minutes`."""
    key = "" if re.search(r"[^\w\s.()\[\]]", text) else key_of(text)  # €/h is none
    return UNITS.get(key) or UNITS.get(key.removeprefix("in"))
