"""A shop as JSON, version 1."""

from __future__ import annotations

from typing import Any

from ncsea._values import clock, limits
from ncsea.errors import InputError, shown
from ncsea.formats import _json
from ncsea.formats._json import block, dumps, listed, members, named, record
from ncsea.formats._times import Times, date, iso
from ncsea.shop import Job, Machine, Operation, Pin, Shop

_WEIGHTS = ("earliness_weight", "tardiness_weight")
KEYS = {
    "shop": (
        "$schema",
        "version",
        "name",
        "start",
        "unit",
        "holidays",
        *_WEIGHTS,
        "penalty_limit",
        "machines",
        "jobs",
    ),
    "machine": ("name", "unavailable", "setups", "shifts"),
    "job": ("name", "operations", "due_window", "release", "deadline", "after", *_WEIGHTS),
    "operation": ("name", "times", "family", "lag", "pausable", "pin"),
    "pin": ("machine", "start"),
}


def read(text: str) -> Shop:
    """The shop that a JSON text describes."""
    document = _json.versioned(_json.parse(text))
    if "schedules" in document and "jobs" not in document:
        raise InputError("this is a result, where a shop is expected")
    fields = record(document, "top level", KEYS["shop"], ("version", "machines", "jobs"))
    fields.pop("$schema", None)
    del fields["version"]
    if "unit" in fields:
        fields["unit"] = clock.unit(fields["unit"])
    if "start" in fields:
        fields["start"] = date(fields["start"], "start")
    if "holidays" in fields:
        fields["holidays"] = [date(day, "holidays") for day in listed(fields["holidays"], "holidays")]
    times = Times(fields.get("start"), fields.get("unit"))
    machines, jobs = listed(fields.pop("machines"), "machines"), listed(fields.pop("jobs"), "jobs")
    steps = (job.get("operations") for job in jobs if isinstance(job, dict))
    limits.require("machines", len(machines), limits.MACHINES)
    limits.require("operations", sum(len(s) for s in steps if isinstance(s, list)), limits.OPERATIONS)
    return Shop(
        [_machine(machine, position, times) for position, machine in enumerate(machines, 1)],
        [_job(job, position, times) for position, job in enumerate(jobs, 1)],
        **fields,
    )


def _named_record(kind: str, value: object, position: int, *required: str) -> tuple[dict[str, Any], str]:
    """The fields of a job or a machine, and its place: by its name, or by its position if it has none."""
    name = value.get("name") if isinstance(value, dict) else None
    has_name = isinstance(name, str) and name.strip()
    place = f"{kind} {shown(name) if has_name else position}"
    fields = record(value, place, KEYS[kind], ("name", *required))
    if not has_name:
        raise InputError(f"{place}, name: expected a name as text, not {_json.spelled(name)}")
    return fields, place


def _machine(value: object, position: int, times: Times) -> Machine:
    fields, place = _named_record("machine", value, position)
    if "unavailable" in fields:
        where = f"{place}, unavailable"
        fields["unavailable"] = [times.interval(pair, where) for pair in listed(fields["unavailable"], where)]
    if "setups" in fields:
        fields["setups"] = {
            family: _durations(row, f"{place}, setups[{shown(family)}]", times)
            for family, row in named(fields["setups"], f"{place}, setups").items()
        }
    return Machine(**fields)


def _job(value: object, position: int, times: Times) -> Job:
    fields, place = _named_record("job", value, position, "operations")
    steps = enumerate(listed(fields["operations"], f"{place}, operations"), 1)
    fields["operations"] = [_operation(operation, f"{place}, step {step}", times) for step, operation in steps]
    if "due_window" in fields:
        fields["due_window"] = times.interval(fields["due_window"], f"{place}, due_window")
    for key in ("release", "deadline"):
        if key in fields:
            fields[key] = times.moment(fields[key], f"{place}, {key}", end=key == "deadline")
    return Job(**fields)


def _operation(value: object, place: str, times: Times) -> Operation:
    fields = record(value, place, KEYS["operation"], ("times",))
    try:
        fields["times"] = _durations(fields["times"], "times", times)
        if "lag" in fields:
            fields["lag"] = times.duration(fields["lag"], "lag")
        if "pin" in fields:
            pin = record(fields["pin"], "pin", KEYS["pin"], ("machine",))
            fields["pin"] = Pin(pin["machine"], times.moment(pin.get("start"), "pin, start"))
        return Operation(**fields)
    except InputError as error:
        raise InputError(f"{place}, {error}") from None


def _durations(value: object, place: str, times: Times) -> dict[str, Any]:
    by_name = named(value, place)
    if str not in map(type, by_name.values()):
        return by_name
    return {name: times.duration(time, f"{place}[{shown(name)}]") for name, time in by_name.items()}


def write(shop: Shop) -> str:
    """The shop as JSON with a line for each machine and operation, and dates if it has a start."""
    times = Times(shop.start, shop.unit)
    head = {
        "version": _json.VERSION,
        "name": shop.name,
        "start": shop.start and iso(shop.start),
        "unit": shop.unit,
        "holidays": [day.isoformat() for day in shop.holidays] or None,
        "earliness_weight": shop.earliness_weight,
        "tardiness_weight": shop.tardiness_weight,
        "penalty_limit": shop.penalty_limit,
    }
    machines = block([_machine_line(machine, times) for machine in shop.machines], 2)
    jobs = block([_job_lines(job, times) for job in shop.jobs], 2)
    return block([*members(head), f'"machines": {machines}', f'"jobs": {jobs}'], 0, "{}") + "\n"


def _given(**fields: object) -> dict[str, object]:
    return {key: value for key, value in fields.items() if value is not None}


def _machine_line(machine: Machine, times: Times) -> str:
    unavailable = [list(map(times.spelled, pair)) for pair in machine.unavailable]
    return dumps(
        _given(
            name=machine.name,
            shifts=machine.shifts or None,
            unavailable=unavailable or None,
            setups=machine.setups or None,
        )
    )


def _job_lines(job: Job, times: Times) -> str:
    head = {
        "name": job.name,
        "due_window": job.due_window and list(map(times.spelled, job.due_window)),
        "release": times.spelled(job.release or None),
        "deadline": times.spelled(job.deadline),
        "after": job.after or None,
        "earliness_weight": job.earliness_weight,
        "tardiness_weight": job.tardiness_weight,
    }
    operations = block([_operation_line(operation, times) for operation in job.operations], 4)
    return f'{{{", ".join(members(head))}, "operations": {operations}}}'


def _operation_line(operation: Operation, times: Times) -> str:
    pin = operation.pin
    return dumps(
        _given(
            name=operation.name,
            times=operation.times,
            family=operation.family,
            lag=operation.lag or None,
            pausable=None if operation.pausable else False,
            pin=pin and _given(machine=pin.machine, start=times.spelled(pin.start)),
        )
    )
