"""`ncsea solve`."""

from functools import partial
from typing import Annotated

from typer import Option

import ncsea
from ncsea.cli._options import Choice, Reading, Search, ShopFile
from ncsea.cli._run import Run, Writing


def solve(
    shop_file: ShopFile,
    *,
    search: Search,
    warm_start: Annotated[str | None, Option(metavar="RESULT", help="An earlier result or plan to start from.")] = None,
    writing: Writing,
    schedule: Choice = None,
    reading: Reading,
) -> None:
    """Find the trade-off between makespan and penalty."""
    run = Run(search, writing, schedule, inputs=[shop_file, warm_start])
    shop = reading.shop(shop_file)
    earlier = None if warm_start is None else reading.plan(warm_start, shop)
    run.finish(shop, shop_file, partial(ncsea.solve, shop, warm_start=earlier))
