"""The Solver view, after a run on real Ray workers of which one dies."""

import os
from contextlib import closing
from functools import partial

from daemon.workers import WorkerPool
from solver import VARIANTS, compile_kernels
from solver.search.restarts import RestartJob
from tests.daemon.sites import SmallSite, at
from tests.daemon.web.reading import rows, says


class OneDies(WorkerPool):
    """The process that gets the first swarm ends on the spot."""

    victim = None

    def submit(self, call, budget_s):
        if self.victim is None and isinstance(getattr(call, "job", None), RestartJob):
            self.victim, call = call.job.variant, partial(os._exit, 1)
        return super().submit(call, budget_s)


def test_a_lost_worker_is_counted_against_its_variant(site, page, tmp_path_factory):
    compile_kernels()
    small_site = SmallSite(tmp_path_factory.mktemp("plant"))
    small_site.configure(planning={"horizon_h": 4}, solver={"max_restarts": 3})
    with closing(OneDies(2, "local")) as pool:
        pool.refresh()
        assert pool.wait_ready(120), pool.status()
        plan = site.add(small_site.run(0, workers=pool))
        assert pool.status().lost == 1
    site.now = at(0, 10)
    page.goto(site.url)
    page.get_by_role("button", name="Solver").click()

    says(page, "#variants", f"{plan.winner} ★")
    listed = {name.removesuffix(" ★"): cells for name, *cells in rows(page, "#variants")}
    assert set(listed) == set(VARIANTS)
    assert [name for name, cells in listed.items() if "1 lost" in cells[0]] == [pool.victim]
    assert {name for name, cells in listed.items() if cells[0] == "no turn"} == set(VARIANTS) - {
        restart.variant for restart in plan.restarts
    }
    assert [name for name, cells in listed.items() if cells[-1] == "1"] == [plan.winner]
    says(page, "#search", "4,000")
