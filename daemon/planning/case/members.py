"""What the names, fuels and groups in a rule or a reserve product stand for."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from daemon.common.names import some_of
from daemon.config import Config
from daemon.planning.site import PlantFiles
from daemon.plant.resources import Resource
from daemon.plant.sheet import folded
from forecasts import InputError

EVERY_RESOURCE = ("unit", "renewable", "storage", "trade")


class Members:
    def __init__(self, config: Config, plant: PlantFiles) -> None:
        self._resources = plant.resources
        self._groups: dict[str, list[str]] = {folded(fuel.name): [] for fuel in config.fuel}
        self._spellings: set[str] = set()
        words = {u.name: (u.fuel, *plant.fleet.groups.get(u.name, ())) for u in plant.units}
        for name, own in (*words.items(), *((r.name, r.groups) for r in config.resources)):
            for word in filter(None, own):
                self._groups.setdefault(folded(word), []).append(name)
                self._spellings.add(word)

    def of(self, words: Iterable[str], kinds: Collection[str], lack: str) -> list[Resource]:
        """Each member once. A group gives those of these `kinds`; a name must be of one."""
        found: dict[str, Resource] = {}
        for word in words:
            if not (members := self._meant(word)):
                raise InputError(f"no unit burns {word!r}")
            if not (fitting := [each for each in members if each.kind in kinds]):
                raise InputError(f"{some_of(each.name for each in members)} {lack}")
            found |= {each.name: each for each in fitting}
        return list(found.values())

    def _meant(self, word: str) -> list[Resource]:
        """Where a farm North stands beside a group north, the spelling decides."""
        resource, names = self._resources.find(word), self._groups.get(folded(word))
        group = [each for each in map(self._resources.find, names or ()) if each]
        if resource and group and group != [resource]:
            if (resource.name == word) == (word in self._spellings):
                raise InputError(f"{word!r} is both a name and a group or fuel; rename one")
            return [resource] if resource.name == word else group
        if not resource and names is None:
            known = [*(each.name for each in self._resources), *self._spellings]
            hint = "".join(f"; did you mean {n!r}?" for n in get_close_matches(word, known, n=1))
            raise InputError(f"{word!r} is no resource, fuel or group{hint}")
        return [resource] if resource else group
