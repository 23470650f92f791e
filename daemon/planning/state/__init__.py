"""The state that a run starts from, by the rules of docs/plant-state.md. Read `carry.py` first."""

from daemon.planning.state.carry import State, carry_state
from daemon.planning.state.past import Past
from daemon.planning.state.restrictions import conditions_of, restrict
from daemon.planning.state.watch import conditions_now, unknown_trips

__all__ = [
    "Past",
    "State",
    "carry_state",
    "conditions_now",
    "conditions_of",
    "restrict",
    "unknown_trips",
]
