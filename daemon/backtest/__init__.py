"""What plans would have been worth on past data, and how much reserve that data calls for.

history -> actual_case -> replay (run_once, settlement) -> outcome -> report, page
   `-> reserve
"""

from daemon.backtest.folder import work_folder
from daemon.backtest.history import History, Period, read_history
from daemon.backtest.outcome import Outcome
from daemon.backtest.page import conclusion, write_page
from daemon.backtest.replay import replay
from daemon.backtest.report import summary_rows, write_hours
from daemon.backtest.reserve import Fit, ReserveEvidence, fit_reserve
from daemon.backtest.strategies import (
    Strategy,
    compared,
    daily,
    hourly,
    perfect_foresight,
    unserved_price,
)

__all__ = [
    "Fit",
    "History",
    "Outcome",
    "Period",
    "ReserveEvidence",
    "Strategy",
    "compared",
    "conclusion",
    "daily",
    "fit_reserve",
    "hourly",
    "perfect_foresight",
    "read_history",
    "replay",
    "summary_rows",
    "unserved_price",
    "work_folder",
    "write_hours",
    "write_page",
]
