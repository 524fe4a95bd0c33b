"""The words for measures and sheets. Case, accents and spacing are free.

`orders/words.py` has those over the columns of orders.
"""

from ...notation.labels import key_of, keys

_MEASURE_SPELLINGS = {
    "pieces": "pc, pcs, pce, piece, pieces, unit, units, u, ea, each, item, items, part, parts, "
    "garment, garments, stk, st, stück, teil, teile, pièce, pièces, unité, unités, pieza, piezas, "
    "pz, pza, pzas, pezzo, pezzi, ud, uds, unidad, unidades, peça, peças, szt, cái, sp, 件, шт",
    "kg": "kg, kgs, kilo, kilos, kilogram, kilograms, kilogramm, кг, 公斤",
    "g": "g, gr, gram, grams, gramm",
    "t": "t, ton, tons, tonne, tonnes, tonnen, toneladas, tonnage, tấn",
    "lb": "lb, lbs, pound, pounds",
    "oz": "oz, ounces",
    "l": "l, lt, ltr, litre, litres, liter, liters, litro, litros, litri, lít",
    "ml": "ml",
    "hl": "hl",
    "gal": "gal, gallon, gallons",
    "m": "m, metre, metres, meter, meters, metro, metros, metri, lfm, mét",
    "mm": "mm",
    "cm": "cm",
    "km": "km",
    "ft": "ft, foot, feet",
    "in": "inch, inches",
    "yd": "yd, yds, yard, yards",
    "m2": "m2, sqm, qm",
    "m3": "m3, cbm",
    "sheets": "sheet, sheets, bogen, feuilles, hojas, pliegos",
    "pages": "page, pages, seiten, páginas",
    "copies": "copy, copies, exemplare, exemplaires",
    "pairs": "pair, pairs, paar",
    "dozens": "dozen, dozens, doz, dz",
    "boxes": "box, boxes, carton, cartons, cases, cajas",
    "pallets": "pallet, pallets, paletten, palettes, palets",
    "rolls": "rolls, rollen",
    "other": "kw, kwh, gsm, rpm, psi, µm, microns, volt, volts, watt, watts, pct",
}
#: What an order's quantity may be counted in, and other units that are not of time.
MEASURES = {key: name for name, spellings in _MEASURE_SPELLINGS.items() for key in keys(spellings)}
CURRENCIES = keys(
    "eur, euro, euros, usd, dollar, dollars, gbp, chf, vnd, jpy, cny, rmb, inr, pln, czk, sek, "
    "nok, dkk, brl, mxn, cad, aud, zł"
)

#: Rows under the orders.
TOTALS = keys(
    "total, totals, grand total, subtotal, sum, sums, summe, gesamt, gesamtsumme, ergebnis, "
    "gesamtergebnis, totaal, totale, totaux, total général, somme, suma, soma, razem, tổng, "
    "tổng cộng, итого, всего, 合计, 合計, 总计, 합계, Σ"
)
STATISTICS = keys("average, avg, mean, median, min, max, minimum, maximum, count, mittelwert")
SUMMARIES = TOTALS | STATISTICS

ORDER_SHEETS = keys("orders, order, jobs, order list, job list, work orders, aufträge")
OPERATION_SHEETS = keys(
    "operations, operation, ops, routing, routings, route, routes, steps, arbeitsgänge, "
    "arbeitsplan, arbeitspläne, gammes, rutas"
)
SETTINGS_SHEETS = keys("settings, setting, einstellungen, paramètres, ajustes, cài đặt")
MACHINE_SHEETS = keys(
    "machines, machine, machine list, resources, stations, work centers, work centres, equipment, "
    "maschinen, máquinas, macchine, máy"
)
SHIFT_SHEETS = keys(
    "shifts, shift, shift plan, shift times, shift pattern, working hours, work hours, "
    "opening hours, schichten, schichtplan, arbeitszeiten, horaires, turnos, turni, ca làm việc"
)
CLOSURE_SHEETS = keys(
    "closed, closure, closures, maintenance, planned maintenance, holiday, holidays, "
    "public holidays, bank holidays, downtime, downtimes, shutdown, shutdowns, wartung, feiertage, "
    "stillstand, fermetures, jours fériés, mantenimiento, festivos, ngày nghỉ, bảo trì"
)
PLANT_SHEETS = MACHINE_SHEETS | SHIFT_SHEETS | CLOSURE_SHEETS

CHANGEOVER_WORDS = keys(
    "changeover, changeovers, setup, setups, makeready, matrix, matrices, sdst, rüsten, rüstzeit, "
    "rüstzeiten, rüstmatrix, umrüsten, réglage, réglages, changement, calage, cambio, cambios, "
    "attrezzaggio, przezbrojenie, 换型"
)
#: These mean a changeover only beside the name of an operation, since they may be one themselves.
CLEANING_WORDS = keys(
    "cleaning, clean, cleanup, cleandown, washup, washout, cip, prep, preparation, reinigung, "
    "nettoyage, limpieza, preparación"
)
TIME_WORDS = keys(
    "time, times, duration, durations, processing, proc, runtime, zeit, zeiten, dauer, "
    "bearbeitungszeit, laufzeit, temps, durée, durées, tiempo, tiempos, duración, tempo, durata, "
    "czas, время, 工时"
)
#: Words that a column's or a sheet's name may add to the name of its operation.
FILLERS = CHANGEOVER_WORDS | TIME_WORDS | keys("run, table, csv, for, of, on, de")

MACHINE_HEADINGS = keys(
    "machine, machines, machine name, machine id, resource, station, workstation, work center, "
    "work centre, equipment, maschine, arbeitsplatz, poste, máquina, macchina, máy, 机器, 设备"
)
YES = keys("yes, y, true, x, ja, oui, sí, wahr, có")
NO = keys("no, n, false, 0, nein, non, falsch, không")
INITIAL = keys("initial, init, start, first, idle, empty, none, clean, initial setup, from start")
FROM, TO = keys("from, von, de, desde, da, từ"), keys("to, nach, bis, à, vers, hasta, para, đến")
_EVERY = keys(
    "any, all, other, others, any other, all others, else, rest, alle, andere, tous, todos"
)


def says_every(text: str) -> bool:
    return text == "*" or key_of(text) in _EVERY
