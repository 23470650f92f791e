"""From the config, the plant and the forecasts to a case. One file for each kind of resource."""

from daemon.planning.case.build import build_case

__all__ = ["build_case"]
