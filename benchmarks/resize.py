"""Cases of any size, drawn from one."""

from dataclasses import replace

import solver


def resized(case: solver.Case, units: int, hours: int) -> solver.Case:
    """Units spread evenly over the fleet by size, with load and wind to match; days repeat."""
    by_size = sorted(case.units, key=lambda unit: unit.max_mw)
    picks = (by_size[int((n + 0.5) * len(by_size) / units)] for n in range(units))
    fleet = tuple(replace(unit, name=f"G{n}") for n, unit in enumerate(picks))
    share = sum(unit.max_mw for unit in fleet) / sum(unit.max_mw for unit in case.units)

    def scaled(series: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(share * series[hour % len(series)] for hour in range(hours))

    farms = (solver.Renewable(f.name, scaled(f.min_mw), scaled(f.max_mw)) for f in case.renewables)
    return solver.Case(
        load_mw=scaled(case.load_mw),
        reserve_mw=scaled(case.reserve_mw),
        units=fleet,
        renewables=tuple(farms),
    )
