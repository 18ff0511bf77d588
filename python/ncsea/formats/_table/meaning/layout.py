"""Settles what the columns of the operations mean where a heading alone cannot, and which rows are not work."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from ncsea.errors import InputError
from ncsea.formats._table import values, vocabulary
from ncsea.formats._table.columns import filled_down
from ncsea.formats._table.meaning import units
from ncsea.formats._table.meaning.form import TIMES, Form
from ncsea.formats._table.vocabulary import among, folded

_TOTALS = among("total totals subtotal sum summe gesamt gesamtsumme gesamtergebnis zwischensumme ergebnis totaux "
                "totales suma 合计 总计 小计 汇总")  # fmt: skip
_FOOTERS = among("printed exported generated page report records rows selected gedruckt seite datensätze imprimé "
                 "impreso página registros")  # fmt: skip
_DEPARTMENTS = among(
    "department dept abteilung atelier departamento press presse prensa lathe mill cnc oven furnace ofen four horno "
    "printer robot loom reactor tank bay booth bench saw"
)
_ABOVE_JOBS = ("proje", "proyecto", "customerorder", "salesorder")  # they name a job only if its product does not
_LABELLED = re.compile(r"([^\W\d]{1,10}[ ._-]?)(\d{1,9})")


def settle(table: Form, *, stocked: bool) -> None:
    """`stocked` tells whether the workbook has a sheet of stock."""
    _jobs(table, stocked)
    leave_totals(table)
    _machines(table)
    _steps(table)
    units.settle(table)
    if table.has("crew") and not table.numeric("crew"):
        table.move("crew", "operator")


def _jobs(table: Form, stocked: bool) -> None:
    if table.title("job") == "order" and "product" in table and "step" not in table and not table.said("job"):
        # Within each part it counts 1, 2, 3; an order's number would not begin again.
        runs: dict[object, list[str]] = {}
        for part, text in zip(filled_down(table.texts("product")), table.texts("job"), strict=True):
            runs.setdefault(part, []).append(text or "")
        if all(text.isdecimal() and len(text) < 4 for run in runs.values() for text in run):
            orders = [sorted(set(map(int, run))) for run in runs.values()]
            firsts = {run[0] for run in orders}
            numbered = "operation" in table and table.numeric("operation")
            if len(firsts) == 1 and firsts <= {0, 1, 10} and max(map(len, orders), default=0) > 1 and not numbered:
                table.note(f"{table.quoted('job')} counts within each {table.quoted('product')}, so it is the step")
                table.move("job", "step")
    for column in table.rivals.get("job", [])[:]:
        if folded(table.heading(column)) == "order" and "step" not in table and table.numeric(column):
            table.rivals["job"].remove(column)
            table.claim(column, "step")
    if "product" in table and not table.said("job") and not table.rivals.get("job"):
        late = table.title("job") == "reference" and table.columns["job"] > table.columns["product"]
        pairs = set(zip(*(filled_down(table.texts(key)) for key in ("product", "job")), strict=True))
        if (late or table.title("job").startswith(_ABOVE_JOBS)) and len(pairs) == len(dict(pairs)):
            table.release("job", passes=True)
    making = [c for c in table.rivals.get("job", []) if folded(table.heading(c)) in ("manufacturingorder", "mo")]
    if making and table.title("job") == "workorder" and "step" not in table and not table.said("job"):
        table.move("job", "operation")  # as Odoo calls the steps of a manufacturing order
    if "job" not in table and "product" in table:
        _orders_of_products(table)
    if "job" not in table and "product" not in table:
        if "material" in table and not stocked and "material_quantity" not in table:
            table.move("material", "product")
        elif "route" in table or "lot" in table:
            table.move("route" if "route" in table else "lot", "product")
        elif "operation" in table and "step" not in table and len(set(table.texts("operation"))) == len(table):
            table.note(f"no column names a job, so each row is one, named by {table.quoted('operation')}")
            table.move("operation", "job")
        elif (
            0 not in table.columns.values()
            and folded(table.heading(0)) in ("", "id", "name", "batch")
            and table.filled(0)
        ):
            table.note("no column is called job, so the first is read as that")
            table.claim(0, "job")
    if "job" not in table and "product" in table:
        table.rivals["job"] = table.rivals.pop("product", [])
        table.columns["job"] = table.columns.pop("product")
        table.told[table.columns["job"]] = "product"


def _orders_of_products(table: Form) -> None:
    """Two orders for one product must not become one job because the column of their numbers is not known."""
    products = list(filled_down(table.texts("product")))
    for column in [
        c for c in table.spare if c < table.columns["product"] or folded(table.heading(c)) in ("id", "name")
    ]:
        names = list(filled_down(table.texts(column)))
        runs = 1 + sum(a != b for a, b in pairwise(names))
        is_key = None not in names and len(table) > runs == len(set(names)) == len(
            set(zip(names, products, strict=True))
        )
        if is_key and runs > len(set(products)):
            table.note(f"{table.quoted(column)} tells apart several orders for one product, so it is read as the job")
            table.claim(column, "job")
            return


def leave_totals(table: Form) -> None:
    """Leaves out the totals and footers of an export."""
    key = "job" if "job" in table else "product"
    machines = next((table.cells(k) for k in ("machine", "work_centre", "resource") if k in table), None)
    jobs, steps, names = table.cells(key), table.cells("step"), table.cells("operation")
    left, machined = [], {job for job, machine in zip(jobs, machines or jobs, strict=True) if machine is not None}
    for row, r in enumerate(table.rows):
        machine = machines[row] if machines else None
        if machine is not None and not _is_total(machine) and not str(machine).startswith(("--", "==")):
            continue
        cells = [cell for cell in table.sheet.rows[r] if cell is not None]
        labels = [
            cell for cell in cells if isinstance(cell, str) and not cell[0].isdigit() and not values.is_dash(cell)
        ]
        ruled = all(isinstance(cell, str) and not cell.strip("-=_*+ ") for cell in cells)
        footer = len(cells) == 1 and " " in str(cells[0]) and not _FOOTERS.isdisjoint(vocabulary.parts(str(cells[0])))
        # A sum across the sheet adds up the step numbers too.
        stepless = steps[row] is None or (_is_total(jobs[row]) and jobs[row] not in machined and names[row] is None)
        total = stepless and any(map(_is_total, labels[:2])) and len(labels) <= 2
        if total and names[row] is not None and jobs[row] is not None and not _is_total(names[row]):
            total = machines is not None  # in the wide form, a job called Total has the name of an operation
        if ruled or footer or total or cells[0] in ("*", "**", "***"):
            left.append(row)
    table.note_rows(left, "a total or a footer, which is left out")
    if left:
        table.keep(sorted(set(range(len(table))) - set(left)))


def _is_total(cell: object) -> bool:
    found = vocabulary.parts(cell) if isinstance(cell, str) else ()
    return bool(found) and len(found) <= 5 and (found[0] in _TOTALS or found[-1] in _TOTALS)


def _machines(table: Form) -> None:
    """A machine outranks its work centre. A resource is the machine if nothing else is."""
    if table.has("work_centre") and table.numeric("machine") and not table.said("machine"):
        has_unit = table.columns["machine"] + 1 in table.named("unit") or table.columns["machine"] in table.units
        if has_unit or not any(key in table for key in TIMES):  # as SAP calls the machine's time
            table.note(
                f"{table.quoted('machine')} holds numbers beside {table.quoted('work_centre')}, so it is the time"
            )
            table.move("machine", "time")
    for column in table.spare[:] if not any(key in table for key in ("machine", "work_centre", "resource")) else ():
        # Business Central has a Type, which says Work Center, and then its No.
        kinds = [vocabulary.recognise(text, vocabulary.ROUTING) for text in set(table.texts(column)) if text]
        beside = column + 1 in table.spare and folded(table.heading(column + 1)) in ("no", "nr", "n", "id", "code")
        if beside and kinds and all(kind and kind[0] in ("machine", "work_centre") for kind in kinds):
            table.passed.add(column)
            table.claim(column + 1, "machine")
    for key in ("machine", "work_centre", "resource"):
        if key in table and not table.has(key) and any(map(table.has, ("machine", "work_centre", "resource"))):
            table.release(key, passes=True)
    if "resource" in table and "machine" in table:
        if table.texts("resource") == table.texts("machine"):
            table.release("resource", passes=True)
        else:
            table.note(f"{table.quoted('resource')} is read as a person or a tool that is needed beside the machine")
            table.move("resource", "needs")
    elif "resource" in table:
        pairs = {pair for pair in zip(table.texts("work_centre"), table.texts("resource"), strict=True) if pair[1]}
        paired = len(pairs) == len({centre for centre, _ in pairs}) == len({name for _, name in pairs})
        if "work_centre" in table and not paired and not table.title("work_centre").startswith("resource"):
            cause = f"it may be the machine within {table.quoted('work_centre')}, or a person or a tool"
            table.doubt("resource", cause, "machine", "needs", "ignore")
            table.release("resource", passes=True)
        elif paired and not table.title("work_centre").startswith("resource"):
            table.release("resource", passes=True)
        else:
            table.move("resource", "machine")
    timed = any(key in table for key in TIMES)
    if not any(key in table for key in ("machine", "work_centre", "line")) and not table.said("time"):
        departments = [c for c in table.spare if folded(table.heading(c)) in _DEPARTMENTS and table.filled(c)]
        if timed and departments:
            table.note(f"no column names a machine, so each {table.quoted(departments[0])} is read as one")
            table.claim(departments[0], "machine")
        elif table.title("time").startswith("machining"):  # one stage among others
            table.release("time")
    for key in ("work_centre", "line") if timed else ("work_centre",):
        if "machine" not in table and key in table:
            table.rivals["machine"] = table.rivals.pop(key, [])
            table.columns["machine"] = table.columns.pop(key)


def _steps(table: Form) -> None:
    if "job" not in table:
        return
    jobs = list(filled_down(table.texts("job")))

    def varies(column: int) -> bool:
        return len({pair for pair in zip(jobs, table.texts(column), strict=True) if pair[1]}) > len(set(jobs))

    numbered = [c for c in table.named("operation") if table.numeric(c)]
    while "step" in table and not table.said("step") and not varies(table.columns["step"]):
        if not any(map(varies, [*table.rivals.get("step", []), *numbered])):
            break
        table.release("step", passes=True)  # such as SAP's sequence, which is 0 beside the operation's number
    if table.has("step") and not table.said("step") and not any(map(is_step, table.filled("step"))):
        table.move("step", "operation")
    if "step" not in table and numbered:
        if numbered[0] == table.columns["operation"]:
            table.release("operation")
        table.claim(numbered[0], "step")
    for column in [c for c in table.spare if folded(table.heading(c)).startswith("next") and table.numeric("step")]:
        steps = [(job, (text or "").lstrip("0")) for job, text in zip(jobs, table.texts("step"), strict=True)]
        ordered = sorted(set(steps), key=lambda step: (step[0] or "", step[1].zfill(20)))
        following = {a: b[1] for a, b in pairwise(ordered) if a[0] == b[0]}
        nexts = zip(steps, table.texts(column), strict=True)
        table.passed |= {column} if all(following.get(s, "") == (n or "").lstrip("0") for s, n in nexts) else set()
    tens = [c for c in numbered if all(t is None or t.endswith("0") for t in table.texts(c)) and varies(c)]
    if tens and table.title("step") in ("seq", "sequence") and not table.said("step"):
        table.rivals.setdefault("step", []).extend(c for c in tens if c != table.columns.get("operation"))
        if tens[0] == table.columns.get("operation") and _ranks(jobs, table.texts("step")) != _ranks(
            jobs, table.texts(tens[0])
        ):
            table.doubt("step", f"it orders a job's rows otherwise than {table.quoted(tens[0])}", "ignore", "step")
    for column in table.rivals.get("step", []):
        ours, theirs = (_ranks(jobs, table.texts(key)) for key in ("step", column))
        table.passed |= {column} if ours == theirs or not varies(column) else set()
    if "step" not in table and "operation" in table and not table.said("operation"):
        found = [_LABELLED.fullmatch(text or "") for text in table.texts("operation")]
        labels = [(job, match[1], int(match[2])) for job, match in zip(jobs, found, strict=True) if match]
        falls = any(a[0] == b[0] and a[2] > b[2] for a, b in pairwise(labels))
        if len(labels) == len(table) and len({label[1] for label in labels}) == 1 and falls:
            table.doubt("operation", "its numbers are not in the order of the rows", "step", "operation")


def is_step(cell: object) -> bool:
    """Whether a cell is a step's number, such as 10 or OP10."""
    return values.is_number(cell) or (isinstance(cell, str) and _LABELLED.fullmatch(cell) is not None)


def step_number(cell: object) -> object:
    """The number in OP10."""
    return match[2] if isinstance(cell, str) and (match := _LABELLED.fullmatch(cell)) else cell


def _ranks(jobs: Sequence[str | None], texts: Sequence[str | None]) -> list[int]:
    return sorted(range(len(jobs)), key=lambda row: (jobs[row] or "", str(step_number(texts[row] or "")).zfill(20)))


def refuse_plan(table: Form) -> None:
    """A plan has starts and ends in place of times."""
    timed = any(key in table for key in TIMES)
    if "machine" in table and not timed and {"start", "end"} <= set(map(folded, table.header)):
        raise InputError("this is a plan, where a shop is expected")
