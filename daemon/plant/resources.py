"""All that outages, instructions and telemetry can name, and how a written name is matched."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, Self

from daemon.plant.sheet import UnitNames, folded
from solver import ThermalUnit

ResourceKind = Literal["unit", "renewable", "storage", "trade", "line"]

# A meter seldom shows exactly the setpoint, or exactly zero. This share of the rating is noise.
NOISE_SHARE = 0.02


@dataclass(frozen=True)
class Resource:
    """`rating_mw` is the most power either way, and infinite where it changes with time."""

    name: str
    kind: ResourceKind
    rating_mw: float
    min_mw: float = 0.0
    capacity_mwh: float = 0.0

    @classmethod
    def of_unit(cls, unit: ThermalUnit) -> Self:
        return cls(unit.name, "unit", unit.max_mw, unit.min_mw)

    @property
    def noise_mw(self) -> float:
        return NOISE_SHARE * self.rating_mw if math.isfinite(self.rating_mw) else 0.0

    def is_stopped_at(self, available_mw: float) -> bool:
        """Whether an outage that leaves it so much takes it out altogether."""
        return available_mw < self.min_mw or available_mw == 0 < self.rating_mw


class Resources:
    """Finds a resource whatever the case and spacing of its name, and by a former name too."""

    def __init__(
        self, resources: Iterable[Resource | ThermalUnit], renamed: Mapping[str, str] | None = None
    ) -> None:
        self._by_name: dict[str, Resource] = {}
        for each in resources:
            resource = each if isinstance(each, Resource) else Resource.of_unit(each)
            self._by_name.setdefault(resource.name, resource)
        self._names = UnitNames(self._by_name)
        self._renamed = {folded(old): new for old, new in (renamed or {}).items()}

    def __iter__(self) -> Iterator[Resource]:
        return iter(self._by_name.values())

    def find(self, written: str) -> Resource | None:
        name = self._names.find(written) or self._new_name(written)
        return self._by_name[name] if name else None

    def present_names(self, earlier: Iterable[str]) -> dict[str, str]:
        """For each name of an earlier plan that is still here, what it is called now.

        A rename counts until a plan holds the new name. After that the old one is free again.
        """
        names, taken, found = list(earlier), set(), {}
        held = {self._names.find(old) for old in names}

        def renamed(old: str) -> str | None:
            return None if (new := self._new_name(old)) in held else new

        for find in (renamed, self._exact_name, self._names.find):
            for old in names:
                if old not in found and (new := find(old)) and new not in taken:
                    found[old] = new
                    taken.add(new)
        return found

    def hint(self, written: str) -> str:
        nearest = get_close_matches(written, self._by_name, n=1)
        return f"; did you mean {nearest[0]!r}?" if nearest else ""

    def _exact_name(self, written: str) -> str | None:
        return written if written in self._by_name else None

    def _new_name(self, written: str) -> str | None:
        return self._names.find(self._renamed.get(folded(written), ""))
