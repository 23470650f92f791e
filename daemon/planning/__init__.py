"""One run, from forecasts to a stored plan. Read `run.py` first."""

from daemon.planning.run import RUN_FAILURES, failure_message, run_once
from daemon.planning.site import Site

__all__ = ["RUN_FAILURES", "Site", "failure_message", "run_once"]
