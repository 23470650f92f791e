"""What there is to say about a plan: one file for each kind of resource, and each other subject.

To show a new kind everywhere, write its `Topic` and list it here.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from daemon.presentation.parts import Style
from daemon.presentation.topics.balance import Balance
from daemon.presentation.topics.costs import CostsTopic
from daemon.presentation.topics.fuel import Fuels
from daemon.presentation.topics.network import GridTopic
from daemon.presentation.topics.price import Price
from daemon.presentation.topics.products import ProductsTopic
from daemon.presentation.topics.renewable import Renewables
from daemon.presentation.topics.restrictions import Restrictions
from daemon.presentation.topics.risk import Uncertainty
from daemon.presentation.topics.rules import Rules
from daemon.presentation.topics.security import Security
from daemon.presentation.topics.starts import Starts
from daemon.presentation.topics.storage import StorageTopic
from daemon.presentation.topics.thermal import ThermalTopic
from daemon.presentation.topics.topic import Topic
from daemon.presentation.topics.trade import Trades
from daemon.records.plan import Plan
from daemon.warnings import WarningRecord, folded

T = TypeVar("T")

# In the order of the dispatch chart's layers, from the bottom.
_TOPICS = (
    ThermalTopic,
    Starts,
    Trades,
    StorageTopic,
    Renewables,
    Balance,
    Price,
    Fuels,
    Security,
    Uncertainty,
    Restrictions,
    GridTopic,
    ProductsTopic,
    CostsTopic,
    Rules,
)


class Topics:
    """All the topics that a plan has."""

    def __init__(self, plan: Plan, style: Style | None = None) -> None:
        topics = (kind(plan, style or Style()) for kind in _TOPICS)
        self._topics = [topic for topic in topics if topic.applies()]

    def gather(self, parts_of: Callable[[Topic], Iterable[T]]) -> list[T]:
        return [part for topic in self._topics for part in parts_of(topic)]


def warnings_of(plan: Plan, style: Style) -> list[WarningRecord]:
    """What comes before all else, apart from shortfalls, with its times in the site's zone."""
    shown = (*(each for each in plan.warning_records if each.severity != "note"), *plan.notices)
    in_local_time = Topic(plan, style).in_local_time
    return [replace(each, text=in_local_time(each.text)) for each in folded(shown)]
