"""How long each row's work takes: for the lot, for each piece, or as a rate."""

from __future__ import annotations

from fractions import Fraction
from statistics import median

from ncsea._values import clock
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.meaning import orders as ordered
from ncsea.formats._table.meaning.form import Form, mentions
from ncsea.formats._table.meaning.orders import Orders
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among

Lengths = list[Exact | None]

_RUN = among("run running std standard vorgabezeit vorgabewert estándar 标准")
_ANY_GOODS = among("unit units unité unidad")
_LONGEST_LIKELY = 24 * 3600  # seconds of a typical step; a reading that gives more is not taken unasked


def runs(table: Form, orders: Orders, setups: Lengths) -> Lengths:
    """The time of each row's whole lot, without its setup."""
    _settle(table, orders, setups)
    by_piece = any(map(table.has, ("time_a_piece", "rate"))) or any(map(any, table.bases.values()))
    counts = ordered.quantities(table, orders) if by_piece else []
    found: Lengths = [None] * len(table)
    for key in ("time", "lot_time", "time_a_piece", "rate", "teardown"):
        if key in table:
            lengths = of_column(table, table.columns[key], key, counts)
            found = [a if b is None else b if a is None else a + b for a, b in zip(found, lengths, strict=True)]
    if table.has("teardown"):
        table.note(f"{table.quoted('teardown')} is added to the time of the work")
    if table.has("total_time"):
        _check_totals(table, found, setups)
    if not by_piece:
        unused_quantities(table, orders)
    return found


def of_column(table: Form, column: int, key: str, counts: Lengths) -> Lengths:
    """One column of times, for the whole lot."""
    bases = table.bases.get(column) if key in ("time", "lot_time", "time_a_piece", "rate") else None
    usual = {"time_a_piece": "piece", "rate": "rate"}.get(key)
    if not table.filled(column) or (usual is None and not any(bases or ())):
        return table.lengths(column)
    by = vocabulary.basis(table.heading(column))
    per = table.numbers("base_quantity")
    lengths: Lengths = table.lengths(column) if usual != "rate" else [None] * len(table)
    rates = table.numbers(column) if usual == "rate" or "rate" in (bases or ()) else []
    units = table.row_units.get(column) or [table.units.get(column)] * len(table)
    if (scale := _scale(table, column)) != 1:
        counts = [count and count * scale for count in counts]
    for row, count in enumerate(counts):
        basis = (bases and bases[row]) or usual
        given = rates[row] if basis == "rate" else lengths[row]
        if basis in (None, "lot") or given is None:
            continue
        if count is None:
            what = "a rate" if basis == "rate" else "a time a piece"
            table.fault(row, column, f"{what} needs a quantity, on this row or one for the job")
        elif basis == "piece":
            pieces = per[row] or (by[1] if by else 1)
            lengths[row] = given * count if pieces == 1 else given * Fraction(count) / pieces
        elif not given:
            table.fault(row, column, "a rate is above 0")
        elif unit := units[row]:
            lengths[row] = Fraction(count) / given * clock.UNITS[unit] / clock.UNITS[table.reader.unit or unit]
        if row == 0 and count is not None:
            each = (
                f"for each {per[0] or (by[1] if by else 1)}".removesuffix(" 1")
                if basis == "piece"
                else f"each {units[0]}"
            )
            table.sums.append(f"{float(count):g} pieces at {float(given):g} {each} = {float(lengths[0] or 0):g}")
    return lengths


def _scale(table: Form, column: int) -> Exact:
    """What turns the quantities into the goods that a column's heading counts, as tonnes into the kg of kg/h."""
    heading = table.heading(column)
    if (ours := vocabulary.goods(heading)) is None or table.goods <= {ours}:
        return 1
    (kind, size), *others = sorted(table.goods)
    if kind == ours[0] and not others:
        return Fraction(size, ours[1])
    if not mentions(heading, _ANY_GOODS) and table.title("time_a_piece") != "timeapiece":
        table.error(None, column, "it counts other goods than the quantity does; write both in the same")
    return 1


def efficiencies(table: Form) -> Lengths:
    """What each row's time is divided by."""
    mark = table.mark("efficiency")
    if table.has("efficiency"):
        table.note(f"times, but not setups, are divided by {table.quoted('efficiency')}")
    return table.read("efficiency", lambda cell: values.share(cell, mark))


def unused_quantities(table: Form, orders: Orders) -> None:
    """Where times are for the whole lot, a quantity only describes it."""
    if table.has("base_quantity"):
        table.doubt("base_quantity", "no time is scaled by it, for want of a quantity or a time a piece", "ignore")
    for part in filter(None, (table, orders.sheet)):
        if part.has("quantity") and not any(map(table.has, ("split", "transfer_quantity", "material_a_piece"))):
            part.note("the quantity is not used: times are for the whole lot, unless their column is 'time a piece'")
        if part.has("quantity_left") or any(text not in (None, "0") for text in part.texts("quantity_done")):
            key = "quantity_left" if part.has("quantity_left") else "quantity_done"
            if part.texts(key) != part.texts("quantity"):
                part.doubt(key, "the times are for the whole lot, and some of it is done", "ignore")


def _settle(table: Form, orders: Orders, setups: Lengths) -> None:
    """Decides whether a plain time is for the lot or for each piece."""
    column = table.columns.get("rate", -1)
    if table.has("rate") and column not in table.units and column not in table.row_units:
        table.doubt("rate", "a rate needs its unit", "pieces per hour", "pieces per minute", "ignore")
        table.release("rate", passes=True)
    if table.has("total_time") and not any(map(table.has, ("time", "lot_time", "time_a_piece", "rate"))):
        if any(setups):
            table.doubt("total_time", "it may include the setup; if not", "time")
        table.release("lot_time", passes=True)
        table.move("total_time", "lot_time")
        return
    if table.has("time") and table.has("lot_time"):
        if table.has("quantity") and not table.has("total_time") and not table.said("lot_time"):
            table.move("lot_time", "total_time")  # which is checked against the rest
        else:
            table.move("lot_time", "time")
    for key in ("time", "lot_time"):
        if table.has(key) and (table.has("rate") or table.has("time_a_piece")):
            if table.title(key).startswith("time") or table.said(key) or table.has("total_time"):
                continue
            other = "rate" if table.has("rate") else "time_a_piece"
            if _is_product(table, orders, key, other, setups):
                table.move(key, "total_time")
            else:
                table.note(f"{table.quoted(key)} is added to the time that {table.quoted(other)} gives")
    key = "time" if table.has("time") else "lot_time"
    is_settled = table.said(key) and not table.has("base_quantity")
    if not table.has(key) or is_settled or table.has("time_a_piece") or table.has("rate"):
        return
    if any(table.bases.get(table.columns[key], ())) or ordered.counted(table, orders) is None:
        return
    if table.has("base_quantity"):
        by_piece: bool | None = True
    elif table.reader.lenient and not orders.joined:
        by_piece = False
    else:
        by_piece = _is_by_piece(table, orders, key, setups)
    if by_piece and table.has("base_quantity"):
        table.note(
            f"{table.quoted(key)} is the time for {table.quoted('base_quantity')} pieces, and scaled to the quantity"
        )
    elif by_piece:
        table.note(
            f"{table.quoted(key)} is read as the time a piece, and multiplied by the quantity; "
            f"if it is for the whole lot, give {table.option(key, 'time')}"
        )
    if by_piece:
        table.release("time_a_piece", passes=True)
        table.move(key, "time_a_piece")
    elif by_piece is None:
        table.doubt(key, "beside a quantity, it may be for each piece or for the whole lot", "time a piece", "time")


def _is_product(table: Form, orders: Orders, key: str, other: str, setups: Lengths) -> bool:
    """Whether a column only states what the quantity and the time a piece come to."""
    worked = of_column(table, table.columns[other], other, ordered.quantities(table, orders))
    rows = [row for row in zip(table.lengths(key), worked, setups, strict=True) if row[0] and row[1]]
    return bool(rows) and 2 * sum(_adds_up(*row) for row in rows) > len(rows)


def _adds_up(total: Exact | None, run: Exact | None, setup: Exact | None) -> bool:
    stated = float(total or 0)
    return any(abs(stated - float((run or 0) + more)) <= 0.02 * stated + 0.01 for more in (0, setup or 0))


def _check_totals(table: Form, found: Lengths, setups: Lengths) -> None:
    table.told[table.columns["total_time"]] = "a total, checked against the other times"
    differ = False
    for row, total in enumerate(table.lengths("total_time")):
        if found[row] is None and total is not None and not setups[row]:
            found[row] = total
        elif total is not None and not _adds_up(total, found[row], setups[row]):
            differ = True
    if differ:
        table.doubt("total_time", "it is not what the other times of its rows come to", "ignore")


def _is_by_piece(table: Form, orders: Orders, key: str, setups: Lengths) -> bool | None:
    """None if the table does not tell."""
    heading = table.heading(table.columns[key])
    ours = "".join(vocabulary.unit_of(heading)[1]) in ("", "time", "duration", "timein")
    if not orders.joined and not any(setups) and not all(map(_is_count, (table, orders.sheet))):
        return False
    times, counts = table.lengths(key), ordered.quantities(table, orders)
    rows = [(row, time, n) for row, (time, n) in enumerate(zip(times, counts, strict=True)) if time and n is not None]
    if all(n == 1 for _, _, n in rows):
        return False
    if table.has("total_time"):
        totals = table.lengths("total_time")
        return 2 * sum(_adds_up(totals[row], time * n, setups[row]) for row, time, n in rows) > len(rows)
    is_run = mentions(heading, _RUN)
    if orders.joined:
        return True if key == "time" and (is_run or any(setups)) else None
    if key == "lot_time":
        return False
    alike = _by_products(table, rows)
    unit = clock.UNITS.get(table.reader.unit or "")
    if alike is False:
        return False
    if not any(setups):
        too_fast = unit is not None and median(float(time * unit / (n or 1)) for _, time, n in rows) < 1
        if too_fast or is_run or (alike and not ours):
            return True if alike else None
        return False if ours or 2 * sum(time >= n for _, time, n in rows) >= len(rows) else None
    if alike:
        return True
    if table.title(key) == "time" and table.title("setup") == "setup":
        return False
    short = 2 * sum(time <= (setups[row] or 0) for row, time, _ in rows) > sum(bool(setups[row]) for row, _, _ in rows)
    long = unit is not None and median(float(time * n * unit) for _, time, n in rows) > _LONGEST_LIKELY
    return True if short and not long and not ours else None


def _is_count(table: Form | None) -> bool:
    """Whether quantities can be read; beside times for the whole lot they may be any text."""
    return table is None or all(str(cell)[0].isdigit() for cell in table.filled("quantity"))


def _by_products(table: Form, rows: list[tuple[int, Exact, Exact]]) -> bool | None:
    """Whether one step of one product has the same time for different quantities; None if no pair tells."""
    if "product" not in table:
        return None
    places = list(zip(*map(table.texts, ("product", "step", "operation", "machine")), strict=True))
    seen: dict[object, tuple[Exact, Exact]] = {}
    votes = set[bool | None]()
    for row, time, count in rows:
        other, others = seen.setdefault(places[row], (time, count))
        if others != count and places[row][0] is not None:
            in_step = abs(float(time * others - other * count)) * 20 <= float(time * others)
            votes.add(True if time == other else False if in_step else None)
    return votes.pop() if len(votes) == 1 else None
