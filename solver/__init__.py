"""Unit commitment: a case in, a valid schedule out."""

from solver.formats.case import case_from_json, case_to_json, read_case
from solver.formats.schedule import schedule_from_json, schedule_to_json
from solver.model.case import Case
from solver.model.errors import CaseError
from solver.model.hedge import ReserveBlock
from solver.model.network import Bus, Line, Link, Network
from solver.model.renewable import Renewable, WindReserve
from solver.model.reserve import Provider, ReserveProduct, TripGroup
from solver.model.rule import Rule, Term
from solver.model.schedule import SHORTFALL_KINDS, Schedule, StoragePlan, UnitPlan
from solver.model.series import value_at
from solver.model.storage import Storage
from solver.model.thermal import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState
from solver.model.thermal_checks import unit_problems
from solver.model.trade import Trade
from solver.search.entry import compile_kernels, solve
from solver.search.result import NoScheduleError, Progress, Restart, Result
from solver.search.settings import VARIANTS, Settings
from solver.search.workers import Workers
from solver.validation.accounts import HourAccount, account
from solver.validation.causes import Finding, explain, limiting_losses
from solver.validation.requirements import RequirementCheck, check_requirements
from solver.validation.validator import Violation, validate

__all__ = [
    "SHORTFALL_KINDS",
    "VARIANTS",
    "Bus",
    "Case",
    "CaseError",
    "Finding",
    "HourAccount",
    "Line",
    "Link",
    "Network",
    "NoScheduleError",
    "PiecewiseCost",
    "Progress",
    "Provider",
    "QuadraticCost",
    "Renewable",
    "RequirementCheck",
    "ReserveBlock",
    "ReserveProduct",
    "Restart",
    "Result",
    "Rule",
    "Schedule",
    "Settings",
    "StartTier",
    "Storage",
    "StoragePlan",
    "Term",
    "ThermalUnit",
    "Trade",
    "TripGroup",
    "UnitPlan",
    "UnitState",
    "Violation",
    "WindReserve",
    "Workers",
    "account",
    "case_from_json",
    "case_to_json",
    "check_requirements",
    "compile_kernels",
    "explain",
    "limiting_losses",
    "read_case",
    "schedule_from_json",
    "schedule_to_json",
    "solve",
    "unit_problems",
    "validate",
    "value_at",
]
