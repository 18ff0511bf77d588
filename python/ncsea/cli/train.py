"""`ncsea train`."""

import secrets
import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from ncsea._solving.solve import thread_count
from ncsea._values import fields
from ncsea._values.numbers import number
from ncsea.algorithms.stopping import Budget
from ncsea.cli import _signals
from ncsea.cli._options import STREAM, Reading
from ncsea.cli._outputs import destination
from ncsea.cli._summary import counted
from ncsea.cli._terminal import progress_bar, say, table
from ncsea.errors import InputError
from ncsea.formats._input import suffix_of
from ncsea.formats._output import emit, same_file

_SECONDS = 300.0  # when no budget is given
_PICTURES = ("png", "svg", "pdf")


def train(
    *,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The policy, for --option policy=FILE.")],
    shop: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="A shop to fit it to; may be repeated. With none, it learns on generated shops."),
    ] = None,
    policy: Annotated[
        str | None,
        Option(metavar="FILE", help="The policy to go on from; by default the shipped one, or with no --shop none."),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help=f"How long to train; by default {_SECONDS:g}.")
    ] = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="A budget under which the same seed gives the same policy.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="By default drawn at random, and kept in the file.")] = None,
    threads: Annotated[int | None, Option(metavar="N", min=1, help="By default, every core.")] = None,
    curve: Annotated[str | None, Option(metavar="FILE", help="Draw the learning curve as .png, .svg or .pdf.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show only notes and errors.")] = False,
    reading: Reading,
) -> None:
    """Fit the learned policy to your own shops."""
    from ncsea.algorithms._policy import file, training

    budget, paths = _budget(time_limit, steps), shop or []
    seed = secrets.randbits(32) if seed is None else fields.whole(seed, "--seed", 0, 2**64 - 1)
    _require_outputs(output, curve, paths, policy)
    start = file.read(policy) if policy is not None else file.shipped() if paths else None
    shops = [reading.shop(path) for path in paths]
    origin = {
        "shops": [Path(path).name for path in paths] or "generated",
        "from": Path(policy).name if policy is not None else "shipped" if paths else "random weights",
        "seed": seed,
    }

    def save(done: training.Training) -> None:
        marks = [[mark.step, round(mark.cost, 5)] for mark in done.curve]
        account = origin | {"steps": budget.used, "kept": done.kept.step, "curve": marks}
        emit([file.text(done.best, account).encode()], output)

    with _signals.stopping() as stop:
        budget.requested = stop.is_set
        with progress_bar("Training", hidden=quiet) as progress:
            done = training.train(shops, start, budget, seed, thread_count(threads), progress, save)
        save(done)
    if curve is not None:
        emit([done.picture(suffix_of(curve))], curve)
    first, kept = done.curve[0], done.kept
    if not quiet:
        rows = [(f"{m.step:,}", f"{m.seconds:.0f}", f"{m.cost:.4f}", "kept" * (m is kept)) for m in done.curve]
        table(("Step", "Seconds", "Cost", ""), rows)
        fall = f"{1 - kept.cost / first.cost:.1%}" if first.cost else "0%"
        say(f"The cost fell by {fall} in {counted(budget.used, 'step')}.")
        say(f"Wrote {output}. Next: ncsea solve SHOP --algorithm policy --option {shlex.quote(f'policy={output}')}")
    if kept is first:
        say("ncsea: note: no better policy was found, so the file holds the one that training began with", err=True)


def _budget(seconds: float | None, steps: int | None) -> Budget:
    if seconds is not None and number(seconds, "--time-limit", any_precision=True) == 0:
        raise InputError("--time-limit: it must be above 0")
    if steps is not None:
        return Budget(seconds, fields.whole(steps, "--steps", 1, 10**15))
    return Budget(seconds or _SECONDS)


def _require_outputs(output: str, curve: str | None, shops: list[str], policy: str | None) -> None:
    """Refuses them before any time is spent. The policy to go on from may be written over."""
    if output == STREAM:
        raise InputError("--output: a policy is written again whenever it improves, so it needs a file")
    destination(output, shops)
    if curve is not None:
        if suffix_of(curve) not in _PICTURES:
            raise InputError(f"--curve: give it the extension .{', .'.join(_PICTURES[:-1])} or .{_PICTURES[-1]}")
        if same_file(curve, output):
            raise InputError(f"{curve}: two outputs have this name")
        destination(curve, [*shops, policy])
