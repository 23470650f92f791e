"""One run: gather its inputs, plan, and commit the plan to the database. Read `once.py` first."""

from daemon.run.once import RUN_FAILURES, failure_message, read_past, run_once, with_entries

__all__ = ["RUN_FAILURES", "failure_message", "read_past", "run_once", "with_entries"]
