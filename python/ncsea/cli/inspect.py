"""`ncsea inspect`."""

from typing import Annotated

from typer import Option

from ncsea.cli._options import STREAM, Reading, ShopFile
from ncsea.cli._outputs import destination
from ncsea.cli._terminal import say
from ncsea.errors import InputError


def inspect(
    shop: ShopFile,
    *,
    save_mapping: Annotated[
        str | None, Option(metavar="FILE", help="Keep the meanings given with --column, to use with --mapping.")
    ] = None,
    reading: Reading,
) -> None:
    """Show what each sheet and column of a shop is taken for, and what looks suspicious."""
    file = None if save_mapping is None else destination(save_mapping, [shop])
    found = reading.inspection(shop)
    say(*found.lines(), err=save_mapping == STREAM)
    if file is not None:
        found.save(file)
        say(f"Wrote {save_mapping}. Use it with --mapping {save_mapping}.", err=save_mapping == STREAM)
    if found.error is not None:
        raise InputError(found.error)
