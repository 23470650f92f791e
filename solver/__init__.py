"""Unit commitment: a case in, a valid schedule out."""

from solver.audit.accounts import HourAccount, account
from solver.audit.causes import Finding, explain
from solver.audit.validator import Violation, validate
from solver.model.case import (
    Case,
    CaseError,
    PiecewiseCost,
    QuadraticCost,
    Renewable,
    StartTier,
    ThermalUnit,
    UnitState,
    WindReserve,
)
from solver.model.checks import unit_problems
from solver.model.formats import (
    case_from_json,
    case_to_json,
    read_case,
    schedule_from_json,
    schedule_to_json,
)
from solver.model.schedule import SHORTFALL_KINDS, Schedule, UnitPlan
from solver.search.kernels import compile_kernels
from solver.search.result import NoScheduleError, Progress, Restart, Result
from solver.search.runner import Workers
from solver.search.settings import Settings
from solver.search.solve import solve
from solver.swarm.rules import VARIANTS

__all__ = [
    "SHORTFALL_KINDS",
    "VARIANTS",
    "Case",
    "CaseError",
    "Finding",
    "HourAccount",
    "NoScheduleError",
    "PiecewiseCost",
    "Progress",
    "QuadraticCost",
    "Renewable",
    "Restart",
    "Result",
    "Schedule",
    "Settings",
    "StartTier",
    "ThermalUnit",
    "UnitPlan",
    "UnitState",
    "Violation",
    "WindReserve",
    "Workers",
    "account",
    "case_from_json",
    "case_to_json",
    "compile_kernels",
    "explain",
    "read_case",
    "schedule_from_json",
    "schedule_to_json",
    "solve",
    "unit_problems",
    "validate",
]
