"""From a run's inputs to its plan, with no database. Read `plan.py` first."""

from daemon.planning.forecasts import gather_forecasts
from daemon.planning.learnt import with_learnt
from daemon.planning.plan import RunInputs, make_plan
from daemon.planning.site import Site

__all__ = ["RunInputs", "Site", "gather_forecasts", "make_plan", "with_learnt"]
