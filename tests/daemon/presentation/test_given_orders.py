"""An order that replans repeat is one order."""

from daemon.common.clock import MINUTE
from daemon.presentation.given_orders import PlanCommitment, given_orders
from tests.daemon.web.samples import START, small_plan, switched


def test_a_repeated_order_keeps_its_first_time_until_it_is_withdrawn():
    plans = [
        PlanCommitment.of(switched(small_plan(), power_mw, ran_at=START + minute * MINUTE))
        for minute, power_mw in ((5, [40]), (10, [40]), (15, []), (20, [40]), (25, [40]))
    ]
    starts = [each for each in given_orders(plans) if (each.unit, each.action) == ("Peak", "start")]
    standing = [(each.due, each.first_due) for each in starts if not each.withdrawn_at]
    assert standing == [(plan.made_at, plans[3].made_at) for plan in plans[3:]]
