"""`windcommit run`"""

import logging
import os
from typing import Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, positive
from daemon.cli.terminal import catch_signals


def run(
    config: ConfigOption = DEFAULT_CONFIG,
    seconds_per_hour: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            min=0.1,
            max=3600,
            callback=positive,
            help="Speed the clock up, for demos and soak tests.",
        ),
    ] = None,
) -> None:
    """The daemon: plan at once, then on schedule and after each trip.

    SIGTERM ends it, and SIGHUP makes it replan from the step under way.
    """
    # Caught before the slow imports, so that an early SIGTERM also ends with status 0.
    signals = catch_signals()

    from daemon.service import run_daemon

    if not run_daemon(config, signals, seconds_per_hour=seconds_per_hour):
        # Compiled code cannot be interrupted, and Python would wait for its thread.
        logging.shutdown()
        os._exit(0)
