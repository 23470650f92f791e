"""The state that a run starts from: see docs/operate/plant-state.md. Read `carry.py` first."""

from daemon.planning.state.carry import State, carry_state
from daemon.planning.state.deviation import plant_status_now, unknown_trips
from daemon.planning.state.farms import Corrector
from daemon.planning.state.past import Past
from daemon.planning.state.restrictions import plant_status_of, restrict

__all__ = [
    "Corrector",
    "Past",
    "State",
    "carry_state",
    "plant_status_now",
    "plant_status_of",
    "restrict",
    "unknown_trips",
]
