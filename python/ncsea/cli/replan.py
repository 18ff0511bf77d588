"""`ncsea replan`."""

import re
from functools import partial
from typing import Annotated

from typer import Option

import ncsea
from ncsea.cli._options import Reading, ResultFile, Search, ShopFile, numbered
from ncsea.cli._run import Run, Writing
from ncsea.errors import InputError, shown
from ncsea.formats._times import Times
from ncsea.shop import Pin, Shop

_PIN = re.compile(r"(.+?):(\d{1,9})=(.+?)(?:@([\d.: T-]+))?")


def replan(
    shop_file: ShopFile,
    result_file: ResultFile,
    *,
    now: Annotated[str, Option(metavar="TIME", help="A time of the plan, or a date such as '2027-03-02 14:30'.")],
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
    run = Run(search, writing, choose, inputs=[shop_file, result_file, old_shop])
    shop = reading.shop(shop_file)
    before = None if old_shop is None else reading.shop(old_shop)
    plan = numbered(reading.result(result_file, before or shop), schedule)
    pins = dict(_pin(text, shop) for text in pin or ())
    moment = _time(now, "--now", shop)
    run.finish(shop, shop_file, partial(ncsea.replan, shop, plan, moment, pins=pins, old_shop=before))


def _time(text: str, place: str, shop: Shop) -> float:
    try:
        return float(text)
    except ValueError:
        time: float = Times(shop.start, shop.unit).moment(text, place)
        return max(time, 0)  # a date before the plan begins


def _pin(text: str, shop: Shop) -> tuple[tuple[str, int], Pin]:
    match = _PIN.fullmatch(text)
    if match is None:
        raise InputError(f"--pin: expected JOB:STEP=MACHINE or JOB:STEP=MACHINE@TIME, not {shown(text)}")
    job, step, machine, start = match.groups()
    return (job, int(step)), Pin(machine, None if start is None else _time(start, "--pin", shop))
