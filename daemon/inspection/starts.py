"""What `check` says of notice times that defeat a unit's purpose."""

from collections.abc import Iterator, Sequence

from daemon.common.names import some_of
from daemon.config import Config
from solver import ThermalUnit


def notice_warnings(config: Config, units: Sequence[ThermalUnit]) -> Iterator[str]:
    step_h, horizon_h = config.planning.step_min / 60, config.planning.horizon_h
    longest_h = {u.name: max(u.notice_h(t.lag_h, step_h) for t in u.start_tiers) for u in units}
    called_on = (unit.name for unit in units if unit.quick_start or unit.standby_mw)
    if slow := [name for name in called_on if longest_h[name] > step_h]:
        yield (
            f"the notice of {some_of(slow)} is longer than a step, which is too slow for "
            "quick_start or standby_mw. Shorten the notice, or leave those blank"
        )
    if never := [name for name, hours in longest_h.items() if hours > horizon_h - step_h]:
        yield (
            f"the notice of {some_of(never)} reaches past the end of a plan, so no plan can order "
            f"that start. Raise planning.horizon_h from {horizon_h}"
        )
