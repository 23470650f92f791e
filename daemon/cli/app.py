"""The commands, and how their failures become one message and an exit status."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from daemon.cli.accuracy import accuracy
from daemon.cli.actions import correction, instruction, log, outage, replan
from daemon.cli.backtest import backtest
from daemon.cli.backup import backup, restore
from daemon.cli.check import check
from daemon.cli.fit_reserve import fit_reserve
from daemon.cli.forecast import forecast
from daemon.cli.history import history
from daemon.cli.init import init
from daemon.cli.node import node
from daemon.cli.report import report
from daemon.cli.run import run
from daemon.cli.show import show
from daemon.cli.solve import solve
from daemon.cli.terminal import set_up_output, tell
from daemon.cli.tick import tick
from daemon.cli.users import user
from daemon.cli.what_if import what_if
from daemon.cli.why import why
from daemon.common.errors import ConfigError, DaemonError, ListenError, RunRefusedError, UsageError

RUN_FAILED = 1
BAD_INPUT = 2
# These spend most of their start on imports, which leave the garbage collector nothing to find.
BRIEF_COMMANDS = ("accuracy", "check", "history", "show", "solve", "tick")

app = typer.Typer(
    help="Hourly unit commitment for power systems with wind.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    init,
    run,
    tick,
    show,
    what_if,
    why,
    history,
    report,
    solve,
    forecast,
    check,
    accuracy,
    backtest,
    fit_reserve,
    backup,
    restore,
    node,
    replan,
    log,
):
    app.command()(command)
for group in (outage, instruction, correction, user):
    app.add_typer(group)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"windcommit {version('windcommit')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    set_up_output()


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None and set(sys.argv[1:2]) <= set(BRIEF_COMMANDS):
        gc.disable()
        atexit.register(gc.freeze)
    try:
        app(arguments, prog_name="windcommit")
    except Exception as error:
        status = _exit_status(error)
        if status is None:
            raise
        tell(_message(error))
        sys.exit(status)


def _exit_status(error: Exception) -> int | None:
    """None for a fault of ours, which deserves its traceback."""
    from forecasts import InputError
    from solver import CaseError, NoScheduleError

    ours = ConfigError | ListenError | RunRefusedError | UsageError
    if isinstance(error, ours | InputError | CaseError):
        return BAD_INPUT
    return RUN_FAILED if isinstance(error, DaemonError | NoScheduleError | OSError) else None


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'windcommit'}: {error.strerror}"
    return str(error)
