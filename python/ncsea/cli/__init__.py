"""The `ncsea` command. Each subcommand has a file, which only reads options and calls the library."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import typer

from ncsea import _core
from ncsea.cli import (
    _signals,
    _terminal,
    check,
    convert,
    demo,
    inspect,
    replan,
    report,
    schema,
    solve,
    study,
    template,
    train,
)
from ncsea.cli._options import spread
from ncsea.errors import NcseaError

__all__ = ["main"]

app = typer.Typer(
    name="ncsea",
    add_completion=False,
    no_args_is_help=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 done; 1 no feasible schedule, or check found a violation; 2 bad input or usage.",
)
for _command in (
    solve.solve,
    inspect.inspect,
    check.check,
    replan.replan,
    report.report,
    convert.convert,
    template.template,
    demo.demo,
    train.train,
    study.study,
    schema.schema,
):
    app.command()(spread(_command))


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Production scheduling: the whole trade-off between makespan and on-time delivery."""
    if version:
        _terminal.say(f"ncsea {_core.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        _terminal.say(*context.get_help().splitlines(), err=True)
        raise typer.Exit(2)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, by default the process's own, and returns its exit status."""
    try:
        with _terminal.session(), _signals.handled(_signals.leave):
            return app(args=arguments, prog_name="ncsea", standalone_mode=False) or 0
    except NcseaError as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return _signals.BROKEN_PIPE
        return _terminal.fail(str(error))
    except MemoryError:
        return _terminal.fail("there is not enough memory for this shop")
    except _signals.Interrupted as interrupted:
        return interrupted.status
    except Exception as error:
        if not hasattr(error, "format_message"):  # the class of usage errors differs between typer's versions
            raise
        command = getattr(getattr(error, "ctx", None), "command_path", "ncsea")
        return _terminal.fail(f"{error.format_message()} (see {command} --help)")
