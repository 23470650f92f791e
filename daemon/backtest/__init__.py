"""What plans would have been worth on past data, and how much reserve that data calls for.

history -> actual_case -> replay (run_once, settlement) -> outcome -> report, page
   `-> reserve
"""

from daemon.backtest.folder import work_folder
from daemon.backtest.history import BacktestPeriod, History, read_history
from daemon.backtest.outcome import StrategyResult
from daemon.backtest.page import conclusion, write_page
from daemon.backtest.replay import replay
from daemon.backtest.report import summary_rows, write_hours
from daemon.backtest.reserve import ReserveFit, ReserveStudy, fit_reserve
from daemon.backtest.strategies import (
    BacktestStrategy,
    compared,
    daily,
    hourly,
    perfect_foresight,
    unserved_price,
)

__all__ = [
    "BacktestPeriod",
    "BacktestStrategy",
    "History",
    "ReserveFit",
    "ReserveStudy",
    "StrategyResult",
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
