"""Unit commitment: a case in, a valid schedule out."""

from solver.audit.accounts import HourAccount, account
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
from solver.model.schedule import Schedule, UnitPlan

__all__ = [
    "Case",
    "CaseError",
    "HourAccount",
    "PiecewiseCost",
    "QuadraticCost",
    "Renewable",
    "Schedule",
    "StartTier",
    "ThermalUnit",
    "UnitPlan",
    "UnitState",
    "Violation",
    "WindReserve",
    "account",
    "case_from_json",
    "case_to_json",
    "read_case",
    "schedule_from_json",
    "schedule_to_json",
    "unit_problems",
    "validate",
]
