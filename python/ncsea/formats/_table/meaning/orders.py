"""Which job each row of the operations belongs to, and how many pieces it has."""

from __future__ import annotations

import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from ncsea._values import limits
from ncsea.errors import InputError, shown, suggestion
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import filled_down
from ncsea.formats._table.grid import some
from ncsea.formats._table.meaning import layout
from ncsea.formats._table.meaning.form import HINTS, Form
from ncsea.formats._table.values import Exact
from ncsea.formats._table.vocabulary import among, folded

_DONE = among(
    "done, complete, completed, finished, closed, cancelled, canceled, cancel, shipped, delivered, ended, void, "
    "reported as finished, technically completed, teco, cnf, clsd, dlv, dlfl, erledigt, fertig, abgeschlossen, "
    "storniert, beendet, rück, tabg, terminé, terminée, clôturé, soldé, annulé, fait, terminado, terminada, cerrado, "
    "cerrada, completado, cancelado, finalizado, hecho, 完成, 已完成, 完工, 已完工, 已关闭, 关闭, 已取消, 取消",
    ", ",
)
_OPEN = among(
    "open, new, released, rel, crtd, created, planned, firm, firm planned, firmed, scheduled, ready, pending, waiting, "
    "delayed, late, overdue, queued, queue, not started, to do, draft, confirmed, approved, active, ok, submitted, "
    "unreleased, estimated, waiting for components, waiting for another wo, offen, frei, freigegeben, eröf, eröffnet, "
    "geplant, neu, ouvert, lancé, planifié, prêt, à faire, en attente, confirmé, ferme, abierto, abierta, liberado, "
    "liberada, pendiente, planificado, planificada, nuevo, 未开始, 未开工, 待生产, 已下达, 下达, 计划, 新建, 待加工",
    ", ",
)
_RUNNING = among(
    "started, running, in progress, in process, work in progress, wip, progress, pcnf, trüc, in arbeit, begonnen, "
    "en cours, en curso, en proceso, 进行中, 生产中, 加工中",
    ", ",
)
_HELD = among("hold, on hold, stopped, blocked, lkd, gesperrt, bloqué, suspendu, bloqueado, 暂停", ", ")


@dataclass
class Orders:
    """The jobs of a file.

    Attributes:
        of_rows: The job of each row of the operations.
        sheet: The table of jobs, if there is one, and `listed` the job of each of its rows.
        joined: Whether the operations are the routings of products, which the orders name.
        groups: The jobs that another name stands for, such as an order's parts.
        gone: The jobs, and the pairs of a job and a step, that are finished.
    """

    of_rows: list[str | None]
    sheet: Form | None = None
    listed: list[str | None] = field(default_factory=list)
    joined: bool = False
    groups: dict[str, list[str]] = field(default_factory=dict)
    gone: set[object] = field(default_factory=set)


def read(table: Form, sheet: Form | None) -> Orders:
    """Afterwards the table has a row for each job that uses it, and none for finished work."""
    orders = Orders(list(filled_down(table.names("job"))))
    _split(table, orders)
    if sheet is not None:
        layout.leave_totals(sheet)
        _join(table, sheet, orders)
    _leave_finished(table, orders)
    return orders


def _split(table: Form, orders: Orders) -> None:
    """An order of several parts or lots is a job for each."""
    names, first = orders.of_rows, orders.of_rows
    columns = [*table.rivals.get("job", []), *([table.columns["product"]] if "product" in table else [])]
    lots = [table.columns[key] for key in ("lot", "material", "line") if key in table]
    for column in [*columns, *table.rivals.get("product", []), *lots, *table.rivals.get("lot", [])]:
        spelled: dict[str, str] = {}  # a slip of case or a stray dot does not make another part
        parts = [text and spelled.setdefault(_loosely(text), text) for text in filled_down(table.texts(column))]
        if len(set(zip(names, parts, strict=True))) == len(set(names)):
            continue
        steps = table.texts("step")
        again = len({(n, s) for n, s in zip(names, steps, strict=True) if s}) < len(
            {found for found in zip(names, parts, steps, strict=True) if found[2]}
        )
        if column == table.columns.get("line"):
            places = set(zip(table.texts("machine"), parts, strict=True))
            again = again and table.numeric(column) and len(places) > len({machine for machine, _ in places})
        elif column == table.columns.get("material"):
            again = again and "product" not in table and "material_quantity" not in table
        if again or (column not in lots and not table.title("job").startswith("job")):
            for key in [key for key, at in table.columns.items() if at == column and key != "product"]:
                del table.columns[key]
            table.claim(column, f"job {column}")
            names = [f"{name} / {part}" if name and part else name for name, part in zip(names, parts, strict=True)]
            table.note(f"jobs are named by two columns: {table.quoted('job')}, {table.quoted(column)}")
        elif column == table.columns.get("lot") and "step" not in table and not table.said("lot"):
            table.doubt("lot", "it differs within a job, so it may number the steps or the lots", "step", "product")
    for name, whole in dict(zip(names, first, strict=True)).items():
        if name and whole and name != whole:
            orders.groups.setdefault(whole, []).append(name)
    orders.of_rows = names
    table.release("lot", passes=True)


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _join(table: Form, sheet: Form, orders: Orders) -> None:
    orders.sheet = sheet
    routed = {name: None for name in [*orders.of_rows, *orders.groups] if name}
    keys = [key for key in ("job", "product", "route", "material") if key in sheet]
    columns = [*(sheet.columns[key] for key in keys), *(c for key in keys for c in sheet.rivals.get(key, []))]
    if not columns:
        sheet.require("job")
        sheet.keep([])
        return
    of_products = table.told.get(table.columns["job"]) == "product"
    likely = sheet.columns.get("product" if of_products else "job")
    by = max(columns, key=lambda column: (sum(text in routed for text in sheet.texts(column)), column == likely))
    products = sheet.names(by)
    numbered = "job" in sheet and by not in (sheet.columns["job"], *sheet.rivals.get("job", []))
    names = list(filled_down(sheet.names("job"))) if numbered else list(products)
    repeats = len(set(names)) < len(names)
    orders.joined = numbered or (of_products and (repeats or ("quantity" in sheet and "time_a_piece" in table)))
    for key in ("product", "route", "lot"):
        if sheet.columns.get(key) != by:
            sheet.release(key, passes=True)
    if sheet.columns.get("material") == by:
        del sheet.columns["material"]
    if by not in sheet.columns.values():
        sheet.claim(by, f"product {by}")
    if orders.joined:
        names = _distinct(names, products, orders)
    finished = _finished(sheet)
    rows_of: dict[str | None, list[int]] = {}
    for row, name in enumerate(orders.of_rows):
        rows_of.setdefault(name, []).append(row)
    pairs: list[tuple[int, str, str]] = []  # a row of the sheet, its job, and that job's routing
    parts = dict(orders.groups)
    for row, (name, product) in enumerate(zip(names, products, strict=True)):
        if name is None or product is None:
            sheet.fault(row, by, f"the {'product' if name else 'job'} is missing")
        elif row in finished:
            orders.gone |= {name, *(() if orders.joined else parts.get(name, ()))}
        elif product not in routed:
            hint = suggestion(product, routed) if len(sheet.faulty) < HINTS else ""
            sheet.error(row, by, f"{'product' if numbered else 'job'} {shown(product)} has no operations{hint}")
        else:
            for part in [product] if product in rows_of else parts[product]:
                pairs.append((row, name + part.removeprefix(product), part))
    if not numbered and not orders.joined and parts:
        pairs = _own_lines(sheet, pairs)
    sheet.keep([row for row, _, _ in pairs])
    orders.listed = [job for _, job, _ in pairs]
    if orders.joined:
        limits.require("rows of operations", sum(len(rows_of[part]) for _, _, part in pairs), limits.ROWS)
        for _, job, part in pairs:
            if job != part:
                orders.groups.setdefault(part, []).append(job)
        ordered = {part for _, _, part in pairs}
        if unused := [name for name in rows_of if name and name not in ordered]:
            table.note(f"products that have no order are not planned: {some(unused)}")
        table.keep([row for _, _, part in pairs for row in rows_of[part]])
        orders.of_rows = [job for _, job, part in pairs for _ in rows_of[part]]


def _own_lines(sheet: Form, pairs: list[tuple[int, str, str]]) -> list[tuple[int, str, str]]:
    """Where an order has a row for each of its parts, each row is only that part's."""
    cells = [{str(cell) for cell in row} for row in zip(*map(sheet.texts, range(len(sheet.header))), strict=True)]
    own = {row for row, job, _ in pairs if job.rpartition(" / ")[2] in cells[row]}
    return [pair for pair in pairs if pair[0] not in own or pair[1].rpartition(" / ")[2] in cells[pair[0]]]


def _distinct(names: list[str | None], products: list[str | None], orders: Orders) -> list[str | None]:
    """A name for each order: with its product if it has several, and with a count if that repeats."""
    lines = Counter(name for name, _ in set(zip(names, products, strict=True)))
    longer = [f"{n} / {p}" if n and lines[n] > 1 else n for n, p in zip(names, products, strict=True)]
    counts, seen, found = Counter(longer), Counter[str | None](), list[str | None]()
    for name, product, long in zip(names, products, longer, strict=True):
        seen[long] += 1
        found.append(job := f"{long} ({seen[long]})" if long and counts[long] > 1 else long)
        if name and job and job != name and name != product:
            orders.groups.setdefault(name, []).append(job)
    return found


def _finished(table: Form) -> set[int]:
    """The rows whose status says that they are done or cancelled."""
    done = {row for column in table.every("done") for row, yes in enumerate(_flags(table, column)) if yes}
    for column in table.every("status"):
        texts = table.texts(column)
        states = {text: _state(text) for text in dict.fromkeys(filter(None, texts))}
        if folded(table.heading(column)) == "state" and not any(states.values()):  # of an address
            continue
        unclear = [t for t, kind in states.items() if kind is _HELD or (kind is None and len(states) > 1)]
        if unclear := [text for text in unclear if not values.is_dash(text)]:
            cause = f"it is not clear whether {some(unclear[:5])} is to be planned; write open or done in those rows"
            table.doubt(column, f"{cause}, or to plan them all", "ignore")
        done |= {row for row, text in enumerate(texts) if states.get(text or "") is _DONE}
        running = [row for row, text in enumerate(texts) if states.get(text or "") is _RUNNING]
        table.note_rows(running, "work that has begun is planned afresh; `ncsea replan --actuals` keeps it in place")
    table.note_rows(sorted(done), "finished or cancelled, and left out")
    return done


def _state(text: str) -> frozenset[str] | None:
    codes = vocabulary.parts(text)
    listed = text.isupper() and all(len(code) <= 4 for code in codes) and "not" not in codes  # as SAP lists them
    for words in ([folded(text)], codes if listed else ()):
        for kind in (_DONE, _HELD, _RUNNING, _OPEN):
            if not kind.isdisjoint(words):
                return kind
    return None


def _flags(table: Form, column: int) -> list[bool | None]:
    if all(map(values.is_flag, table.filled(column))):
        return table.read(column, values.flag)
    table.doubt(column, "it may say what is finished, but holds more than yes and no", "quantity done", "ignore")
    return []


def _leave_finished(table: Form, orders: Orders) -> None:
    done, jobs = _finished(table), orders.of_rows
    for part, its in ((table, jobs), (orders.sheet, orders.listed)):
        if part is not None and part.has("held"):
            held = [row for row, yes in enumerate(part.read("held", values.flag)) if yes]
            part.note_rows(held, "on hold, so the job is left out")
            orders.gone |= {its[row] for row in held}
    if not done and not orders.gone:
        return
    steps, names = table.texts("step"), table.texts("operation")
    of_jobs = any(word in table.title("status") for word in ("order", "job", "auftrag"))
    for row in done:
        orders.gone |= {jobs[row]} if of_jobs else {(jobs[row], steps[row])} if steps[row] else set()
    kept = [
        row
        for row, job in enumerate(jobs)
        if row not in done and job not in orders.gone and (job, steps[row]) not in orders.gone
    ]
    orders.gone |= {(jobs[row], label) for row in done for label in (names[row], (steps[row] or "").lstrip("0"))}
    table.keep(kept)
    orders.of_rows = [jobs[row] for row in kept]
    orders.gone |= set(jobs) - set(orders.of_rows)
    if not kept:
        table.reader.problems.settle()
        raise InputError("all the work is finished or cancelled, so the shop has no jobs")
    if orders.sheet is not None:
        rows = [row for row, job in enumerate(orders.listed) if job not in orders.gone]
        orders.sheet.keep(rows)
        orders.listed = [orders.listed[row] for row in rows]


def counted(table: Form, orders: Orders) -> Form | None:
    """The table that gives quantities, if any does."""
    tables = [t for t in (table, orders.sheet) if t is not None and (t.has("quantity") or t.has("quantity_left"))]
    return tables[0] if tables else None


def quantities(table: Form, orders: Orders) -> list[Exact | None]:
    """The pieces still to be made on each row: its own number, or else the one that its job has."""
    of_jobs: dict[str | None, set[Exact]] = {}
    if (sheet := orders.sheet) is not None:
        for row, (job, count) in enumerate(zip(orders.listed, _left(sheet, _counts(sheet, "quantity")), strict=True)):
            if count is not None and of_jobs.setdefault(job, {count}) != {count}:
                sheet.error(row, "quantity", f"job {shown(job)} has another quantity in an earlier row")
        if orders.joined and of_jobs and table.has("quantity"):
            table.doubt("quantity", "the orders have quantities of their own", "base quantity", "ignore")
    own = _counts(table, "quantity")
    for part in (table, sheet):
        if (
            part is not None
            and "quantity" in part
            and (goods := vocabulary.goods(part.heading(part.columns["quantity"])))
        ):
            table.goods = {goods}
    for job, count in zip(orders.of_rows, own, strict=True):
        if count is not None:
            of_jobs.setdefault(job, set()).add(count)
    one = {job: min(counts) for job, counts in of_jobs.items() if len(counts) == 1}
    return _left(table, [one.get(job) if n is None else n for job, n in zip(orders.of_rows, own, strict=True)])


def _counts(table: Form, key: str) -> list[Exact | None]:
    mark = table.mark(key)
    return table.read(key, lambda cell: values.count(cell, mark))


def _left(table: Form, counts: list[Exact | None]) -> list[Exact | None]:
    if not table.has("quantity_left") and not table.has("quantity_done"):
        return counts
    table.note("only the pieces that are left are planned")
    rows = zip(counts, _counts(table, "quantity_left"), _counts(table, "quantity_done"), strict=True)
    return [left if left is not None else None if n is None else max(n - (done or 0), 0) for n, left, done in rows]
