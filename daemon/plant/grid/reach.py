"""Where the plant stands on the grid, and the load that it cannot reach, or only by one line."""

from collections.abc import Iterable, Iterator, Mapping

from daemon.plant.grid.model import Grid
from forecasts.errors import listed
from solver import Bus, Line, Link, value_at


def placement_problems(
    grid: Grid, written: Mapping[str, str | None], file: object
) -> Iterator[str]:
    """`written` has the bus that `file` gives to each of its resources."""
    lost = {name: bus for name, bus in written.items() if grid.bus_of(name, bus) is None}
    if unplaced := [name for name, bus in lost.items() if bus is None]:
        yield f"{file}: with a [network], `bus` is needed for {listed(unplaced)}"
    for bus in dict.fromkeys(filter(None, lost.values())):
        names = listed(name for name in lost if lost[name] == bus)
        yield f"{file}: {bus!r}, where {names} should stand, is not a bus of the grid"


def unreachable_load(grid: Grid, supplied: Iterable[str]) -> list[str]:
    """The buses with load to which no line or link leads from any of the `supplied` ones."""
    onward: dict[str, list[str]] = {bus.name: [] for bus in grid.buses}
    for branch in grid.branches:
        if isinstance(branch, Line):
            forward = backward = not branch.out
        else:
            forward, backward = value_at(branch.max_mw, 0) > 0, value_at(branch.min_mw, 0) < 0
        onward[branch.from_bus] += [branch.to_bus] * forward
        onward[branch.to_bus] += [branch.from_bus] * backward
    reached, pending = set(), list(supplied)
    while pending:
        if (bus := pending.pop()) not in reached:
            reached.add(bus)
            pending += onward[bus]
    alone = {buses[0].name for buses in grid.zones.values() if len(buses) == 1}
    loaded = (bus.name for bus in grid.buses if bus.load_weight > 0 or bus.name in alone)
    return [bus for bus in loaded if bus not in reached]


def parts(buses: Iterable[Bus], branches: Iterable[Line | Link]) -> dict[str, int]:
    """By bus: the number of the part of the grid that the branches join it to."""
    import networkx as nx  # Slow to load, and few sites need it.

    graph = nx.Graph([(branch.from_bus, branch.to_bus) for branch in branches])
    graph.add_nodes_from(bus.name for bus in buses)
    return {bus: at for at, part in enumerate(nx.connected_components(graph)) for bus in part}


def sole_connections(lines: Iterable[Line]) -> set[str]:
    """The lines whose loss would split the grid, which no limit on the others can prevent."""
    import networkx as nx  # Slow to load, and few sites need it.

    graph = nx.MultiGraph([(line.from_bus, line.to_bus, line.name, {}) for line in lines])
    return {name for a, b in nx.bridges(graph) for name in graph[a][b]}
