"""Where each named thing of a case stands in the problem's arrays."""

from solver.model.case import Case
from solver.problem.infeeds import renewable_groups
from solver.problem.quantities import Kind

# Its kind, and its row among that kind's arrays.
Member = tuple[Kind, int]


def members_of(case: Case) -> dict[str, Member]:
    """Renewables that share a row are left out. A resource hides a line of the same name."""
    lines, links = (case.network.lines, case.network.links) if case.network else ((), ())
    infeeds = [name for _, _, name in renewable_groups(case)]
    infeeds += [trade.name for trade in case.trades]
    members: dict[str, Member] = {line.name: ("lines", row) for row, line in enumerate(lines)}
    members |= {link.name: ("infeeds", row) for row, link in enumerate(links, len(infeeds))}
    members |= {name: ("infeeds", row) for row, name in enumerate(infeeds) if name is not None}
    members |= {unit.name: ("units", row) for row, unit in enumerate(case.units)}
    return members | {each.name: ("storage", row) for row, each in enumerate(case.storage)}
