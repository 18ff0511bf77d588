"""`ncsea replan`."""

import re
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Annotated

from typer import Option

import ncsea
from ncsea.cli._options import Reading, ResultFile, Search, ShopFile, numbered
from ncsea.cli._run import Run, Writing
from ncsea.errors import InputError, shown
from ncsea.formats._times import Times
from ncsea.shop import Pin, Shop

_PIN = re.compile(r"(.+?):(\d{1,9}(?:\.\d{1,9})?)=(.+?)(?:@([\d.: T-]+))?")


def replan(
    shop_file: ShopFile,
    result_file: ResultFile,
    *,
    now: Annotated[str, Option(metavar="TIME", help="A time of the plan, or a date such as '2027-03-02 14:30'.")],
    actuals: Annotated[
        str | None,
        Option(metavar="FILE", help="What has really happened: a table of job, step, machine, start, end, remaining."),
    ] = None,
    unlisted: Annotated[
        str,
        Option(metavar="waiting|planned", help="Whether work that the actuals omit is waiting, or went as planned."),
    ] = "waiting",
    freeze: Annotated[
        str | None,
        Option(metavar="DURATION", help="Keep machine and order for so long after now, such as 8, 8h or 1:30."),
    ] = None,
    stability: Annotated[
        float, Option(metavar="WEIGHT", help="The price of change: 0 ignores it, and above 1 is calmer.")
    ] = 1,
    schedule: Annotated[
        int | None,
        Option(metavar="K", min=1, help="The schedule of RESULT that is being followed; by default the recommended."),
    ] = None,
    pin: Annotated[
        list[str] | None,
        Option(
            metavar="JOB:STEP=MACHINE[@TIME]",
            help="Fix an operation to a machine, and to a start. May be repeated.",
        ),
    ] = None,
    old_shop: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="The shop that RESULT was made for, which tells the families of cancelled work.",
        ),
    ] = None,
    search: Search,
    writing: Writing,
    choose: Annotated[
        int | None,
        Option(
            metavar="K",
            min=1,
            help="The new schedule to write as a plan and to compare; by default the recommended.",
        ),
    ] = None,
    reading: Reading,
) -> None:
    """Plan again from now, keeping what has started."""
    run = Run(search, writing, choose, inputs=[shop_file, result_file, old_shop, actuals])
    shop = reading.shop(shop_file)
    before = None if old_shop is None else reading.shop(old_shop)
    plan = numbered(reading.plan(result_file, before or shop), schedule)
    pins = dict(_pin(text, shop) for text in pin or ())
    moment = _time(now, "--now", shop)
    reports = None if actuals is None else reading.actuals(actuals, shop)
    find = partial(ncsea.replan, shop, plan, moment, actuals=reports, unlisted=unlisted, pins=pins, old_shop=before)
    held = 0 if freeze is None else _duration(freeze)
    run.finish(shop, shop_file, partial(find, freeze=held, stability=stability))


def _time(text: str, place: str, shop: Shop) -> float:
    try:
        return float(text)
    except ValueError:
        time: float = Times(shop.start, shop.unit).moment(text, place)
        return max(time, 0)  # a date before the plan begins


def _duration(text: str) -> float | timedelta:
    from ncsea.formats._table import values

    with suppress(ValueError):
        return float(text)
    with suppress(InputError, OverflowError):
        if (seconds := values.seconds(text, lambda: ".")) is not None:
            return timedelta(seconds=float(seconds))
    raise InputError(f"--freeze: expected a length of time such as 8, 8h, 90 min or 1:30, not {shown(text)}")


def _pin(text: str, shop: Shop) -> tuple[tuple[str, int], Pin]:
    match = _PIN.fullmatch(text)
    if match is None:
        raise InputError(f"--pin: expected JOB:STEP=MACHINE or JOB:STEP=MACHINE@TIME, not {shown(text)}")
    job, step, machine, start = match.groups()
    pin = Pin(machine, None if start is None else _time(start, "--pin", shop))
    operations = (o for own in shop.jobs if own.name == job for way in own.ways for o in enumerate(way.operations, 1))
    numbered = (position for position, o in operations if o.number == float(step) and machine in o.times)
    return (job, next(numbered, int(float(step)))), pin
