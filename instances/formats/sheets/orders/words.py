"""The words that planners put over the columns of orders, and into a column of statuses."""

from shopbench.instances.notation.labels import keys

#: May follow any name for an order: `Job no.`, `Order ID`.
IDENTIFIERS = keys("no, nr, num, number, nummer, n°, nº, id, name, code, ref, reference, index")
#: May follow any name for a moment: `Due date`, `Ready at`.
MOMENTS = keys("date, time, datetime, dt, at, by, on, from, in, day, week, hour")
#: May follow the name that they stand for: `Weight wj`.
SYMBOLS = keys("j, w, wj, wi, dj, rj")
CLOCKS = keys("time, hour, clock, at, by, uhrzeit, zeit, heure, hora, ora, giờ, 时间")
PRODUCTS = keys(
    "item, product, part, article, sku, style, model, artikel, produkt, produit, producto, "
    "artículo, prodotto, sản phẩm, mã hàng, 产品"
)

#: Each role's headings, from the surest to the least sure.
ROLES = {
    "order": (
        keys("order"),
        keys(
            "orders, job, jobs, work order, production order, manufacturing order, shop order, wo, "
            "mo, auftrag, auftragsnummer, auftragsnr, fertigungsauftrag, commande, ordre, pedido, "
            "orden, ordem, ordine, commessa, zlecenie, đơn hàng, mã đơn, mã đơn hàng, заказ, 订单, "
            "订单号, 工单, trabajo, tâche"
        ),
        keys("sales order, customer order, purchase order, po, so"),
        keys("name, id"),
        keys("lot, batch, task, project, ticket, lote"),
        PRODUCTS,
        IDENTIFIERS,
    ),
    "due": (
        keys("due"),
        keys(
            "due date, due dates, due time, date due, due in, dd, fällig, fälligkeit, fällig am, "
            "fälligkeitsdatum, liefertermin, termin, échéance, date d'échéance, date limite, "
            "vencimiento, fecha límite, fecha de entrega, fecha entrega, data de entrega, prazo, "
            "scadenza, hạn, hạn giao, hạn giao hàng, ngày giao, ngày giao hàng, срок, 交期, "
            "交货期, 納期"
        ),
        keys("deadline, deadlines, frist, délai"),
        keys(
            "delivery date, delivery time, delivery day, delivery week, deliver by, ship date, "
            "ship by, ship day, ship week, shipping date, promised, promise date, required, "
            "need by, need date, needed by, requested, finish by, complete by, target date, "
            "lieferdatum, liefertag, lieferwoche, date de livraison, data di consegna, leverdatum"
        ),
    ),
    "weight": (
        keys("weight"),
        keys(
            "weights, wt, wgt, weighting, weight factor, order weight, job weight, "
            "priority weight, tardiness weight, penalty weight, gewicht, gewichtung, poids, peso, "
            "pondération, ponderación, waga, trọng số, вес, 权重"
        ),
        keys(
            "importance, importance factor, importance weight, customer weight, importancia, "
            "wichtigkeit, wichtung"
        ),
        keys(
            "priority, prio, order priority, job priority, priority level, priorität, priorité, "
            "prioridad, prioridade, priorità, ưu tiên, 优先级"
        ),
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
    "status": (
        keys("status, order status, job status, batch status, production status, auftragsstatus"),
        keys(
            "state, order state, job state, progress, zustand, statut, état, estado, estatus, "
            "situación, stato, situação, trạng thái, tình trạng, статус, 状态"
        ),
        keys("done, completed, complete, finished, cancelled, canceled, on hold, erledigt"),
        keys("phase, situation, condition"),
    ),
    "fixed": (keys("fixed, frozen, locked, pinned, fixed position, fixiert"),),
}
#: The tiers of `deadline`, of a penalty and of `priority`.
DEADLINE_TIER, PENALTY_TIER, PRIORITY_TIER = 2, 2, 3
#: The literature's letters. With an index, as in `wj`, they cannot be a machine's.
LETTERS = {"d": "due", "w": "weight", "r": "release"}
#: These could as well be an operation's, so they count only where nothing else gives due dates.
DELIVERIES = keys("delivery, target, entrega, livraison, consegna")

PENALTIES = keys(
    "penalty, penalties, strafe, strafkosten, vertragsstrafe, konventionalstrafe, verzugskosten, "
    "verspätungskosten, pönale, pénalité, pénalités, penalización, penalidad, penalidade, penale, "
    "multa, boete, kara, phạt, штраф, 罚金, 罚款"
)
LATE = keys(
    "late, lateness, tardiness, tardy, delay, overdue, backlog, verzug, verspätung, retard, "
    "retraso, atraso, ritardo, trễ"
)
CHARGES = keys(
    "cost, costs, weight, fee, fees, fine, charge, rate, factor, kosten, coût, costo, coste, custo"
)
RANKS = keys("rank, ranking, rang, rangfolge, rango, classement, thứ hạng")
#: In `1 = highest`, words that put 1 at the top, and at the bottom.
TOP = keys(
    "highest, high, top, most, first, urgent, rush, best, hot, critical, important, höchste, hoch, "
    "dringend, haute, urgente, alta, máxima, cao"
)
BOTTOM = keys("lowest, low, least, last, normal, niedrig, niedrigste, basse, baja, thấp")

#: Limits and costs that no objective here has, by how a message calls them.
UNSUPPORTED = {
    "a hard deadline": keys(
        "hard deadline, hard due, final deadline, latest, must, limit, last possible, drop dead, "
        "no later than, not later than, not after, cancel, cancel after, cutoff, spätestens, "
        "spätestes ende, spätester termin, date butoir, au plus tard"
    ),
    "a cost of being early": keys("earliness weight, earliness cost, earliness penalty"),
    "a longest wait": keys("max wait, maximum wait, max waiting, max lag"),
}
PREDECESSORS = keys("after, predecessor, predecessors, depends on, follows, vorgänger")

#: Quantities, from the surest. `Volume` and its like count in some measure.
QUANTITIES = (
    keys(
        "qty, quantity, order qty, order quantity, menge, stückzahl, auftragsmenge, quantité, qté, "
        "cantidad, quantidade, quantità, ilość, aantal, số lượng, sl, количество, 数量"
    ),
    keys(
        "qty, quantity, quantities, amount, count, demand, lot size, batch size, order size, "
        "run length, print run, anzahl, losgröße, auflage, tirage"
    ),
)
EXTENTS = {
    "l": keys("volume, volumen"),
    "kg": keys("mass, masse, masa"),
    "m": keys("length, länge, longueur, longitud"),
    "m2": keys("area, fläche, surface"),
}

#: A heading that ends in one of these holds no processing times, even if it holds numbers.
NOT_TIMES = (
    IDENTIFIERS
    | QUANTITIES[0]
    | QUANTITIES[1]
    | RANKS
    | frozenset().union(*EXTENTS.values())
    | keys(
        "size, stock, capacity, yield, scrap, waste, efficiency, oee, price, prices, preis, prix, "
        "precio, preço, prezzo, prijs, cena, giá, đơn giá, cost, costs, kosten, coût, coste, "
        "costo, custo, value, wert, betrag, umsatz, montant, valeur, importe, valor, revenue, "
        "sales, turnover, margin, profit, discount, tax, vat, fee, budget, wage, rate, speed, "
        "customer, client, cliente, kunde, supplier, vendor, account, invoice, phone, zip, plz, "
        "postcode, po, so, sku, ean, upc, gtin, isbn, barcode, serial, pn, dwg, zeichnung, código, "
        "codice, numéro, número, mã, référence, type, category, class, status, flag, note, notes, "
        "comment, comments, remark, remarks, description, priority, seq, sequence, stt, week, kw, "
        "month, year, yr, jahr, année, año, ano, anno, jaar, rok, năm, season, quarter, age, date, "
        "datum, fecha, width, height, depth, thickness, diameter, radius, density, viscosity, "
        "breite, höhe, dicke, largeur, hauteur, ancho, weight, gewicht, poids, peso, khối lượng, "
        "net, gross, netto, brutto, tare, temperature, temp, pressure, distance, operators, "
        "workers, staff, crew, percent, percentage, version, revision, rev, rating, colours, "
        "colors, layers, plies, stitches, holes, cavities, цена, год, код, номер, масса"
    )
)
#: Words that German and Chinese join to the end of another, as in `Stückpreis`.
NOT_TIMES_ENDINGS = tuple(
    keys(
        "nummer, nr, preis, kosten, menge, gewicht, jahr, zahl, größe, länge, breite, wert, datum, "
        "价, 价格, 号, 码, 量, 重, 年, 年份"
    )
)
#: These hold none either, but as part of a heading they may name an operation: `Wash part`.
NOT_TIMES_ALONE = PRODUCTS | keys(
    "lot, batch, material, grade, gauge, level, score, position, pos, row, line, machine, plant, "
    "site, shift, day, urgency, urgent, rush, active, tool, colour, color, bin, shelf, zone, region"
)
#: A heading with one of these anywhere holds a result, whatever its unit.
RESULTS = keys(
    "total, totals, sum, subtotal, summe, gesamt, gesamtzeit, totale, tổng, итого, 合计, average, "
    "avg, slack, lateness, tardiness, late, completion, makespan, leadtime, flowtime, overdue"
)
RESULTS_ALONE = keys("start, end, start time, end time, finish time, shelf life, age, cj, lj, fj")

#: Kinds of work, and machines. English ones count with -ing and -er too.
PROCESSES = keys(
    "anneal, anodise, anodize, assemble, assembly, bake, bend, bind, blast, blend, bond, bore, "
    "bottle, braze, brew, cast, check, clean, cnc, coat, control, cook, cut, deburr, drill, dye, "
    "embroider, embroidery, etch, extrude, extrusion, fill, finish, fold, forge, form, furnace, "
    "glaze, glue, grind, harden, heat, hem, inspect, inspection, iron, kiln, knead, knit, label, "
    "laminate, laser, lathe, machining, mill, mix, mold, mould, oven, pack, package, paint, plane, "
    "plate, polish, prep, press, print, process, punch, qc, rinse, roast, roll, sand, saw, seal, "
    "sew, shear, slit, solder, sort, spin, spray, stamp, stitch, tag, test, trim, turn, varnish, "
    "wash, weave, weigh, weld, wind, wrap, sägen, drehen, fräsen, bohren, schleifen, schweißen, "
    "lackieren, montage, nähen, schnitt, zuschnitt, schneiden, bügeln, drucken, druck, mischen, "
    "prüfen, verpacken, coupe, découpe, couture, tournage, fraisage, perçage, soudage, peinture, "
    "emballage, corte, costura, torno, fresado, soldadura, pintura, montaje, empaque, taglio, "
    "cucito, cắt, may, ủi, thêu, đóng gói"
)
WAITS = keys(
    "dry, cool, cure, wait, rest, soak, settle, ferment, transport, transit, transfer, aging, "
    "ageing, quarantine, trocknen, trocknung, kühlen, abkühlen, aushärten, warten, wartezeit, "
    "liegezeit, séchage, refroidissement, attente, secado, enfriado, curado, espera, transporte"
)
#: With a number, these name one of a row of machines or of orders.
NUMBERED_MACHINES = keys(
    "m, mc, mach, machine, maschine, máquina, máy, stage, station, op, operation"
)
NUMBERED_ORDERS = keys("j, job, order, auftrag, pedido, trabajo, task, lot")

#: In a table with a row for each operation, what tells an order's rows apart.
STEPS = keys(
    "operation, operations, op, step, stage, process, task, activity, department, arbeitsgang, "
    "vorgang, opération, étape, operación, etapa, fase, công đoạn, 工序"
)
POSITIONS = keys("seq, sequence, position, pos, op seq, operation sequence, reihenfolge, folge")

STATUSES = {
    "done": keys(
        "done, finished, complete, completed, closed, shipped, delivered, dispatched, despatched, "
        "invoiced, produced, erledigt, fertig, abgeschlossen, geliefert, terminé, terminée, fini, "
        "livré, livrée, clôturé, terminado, terminada, hecho, completado, finalizado, entregado, "
        "cerrado, concluído, finito, completato, xong, đã xong, hoàn thành, 完成, 已完成, готово"
    ),
    "cancelled": keys(
        "cancelled, canceled, cancel, void, deleted, withdrawn, rejected, scrapped, storniert, "
        "annulé, annulée, cancelado, cancelada, anulado, annullato, hủy, đã hủy, 取消"
    ),
    "on hold": keys(
        "on hold, hold, held, blocked, suspended, paused, parked, postponed, stopped, gesperrt, "
        "zurückgestellt, pausiert, bloqué, suspendu, bloqueado, suspendido, en espera, sospeso, "
        "tạm dừng, 暂停"
    ),
    "running": keys(
        "running, started, in progress, in process, in production, in work, wip, under way, "
        "ongoing, läuft, laufend, in arbeit, begonnen, gestartet, en cours, en curso, en proceso, "
        "em andamento, in corso, đang chạy, đang làm, 进行中"
    ),
    "open": keys(
        "open, new, planned, released, confirmed, firm, approved, pending, waiting, queued, to do, "
        "not started, scheduled, ready, active, ok, late, overdue, rush, urgent, offen, neu, "
        "geplant, freigegeben, ouvert, ouverte, à faire, planifié, abierto, abierta, nuevo, "
        "pendiente, aberto, aperto, mới, chưa làm, 未开始"
    ),
}
