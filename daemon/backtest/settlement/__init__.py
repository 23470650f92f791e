"""What the plant does when it follows a plan through what really comes. Read `step.py` first."""

from daemon.backtest.settlement.joining import join_steps
from daemon.backtest.settlement.step import PlannedStep, SettledStep, settle_step

__all__ = ["PlannedStep", "SettledStep", "join_steps", "settle_step"]
