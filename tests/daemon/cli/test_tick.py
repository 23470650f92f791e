"""`tick`: its dry run, its warning and its publishing."""

from daemon.common.clock import HOUR, hour_of, iso, system_clock
from tests.daemon.receiver import receiving
from tests.daemon.sites import at


def test_a_dry_run_plans_any_time_beside_the_daemon_and_leaves_no_trace(windcommit, small_site):
    small_site.configure(publish={"folder": "outbox"})
    assert "Not stored" in windcommit("tick", "--dry-run", "--at", at(1)).out
    assert not (small_site.folder / "state").exists()
    small_site.run(5)
    with small_site.writer():
        before = small_site.database.path.read_bytes()
        statuses = [windcommit("tick", "--dry-run", "--at", at(h)).status for h in (1, 5, 9)]
        small_site.load("high")
        statuses.append(windcommit("tick", "--dry-run", "--at", at(6)).status)
    assert statuses == [0, 0, 0, 2]
    assert small_site.database.path.read_bytes() == before
    assert not (small_site.folder / "outbox").exists()


def test_a_tick_that_would_block_live_planning_warns_first(windcommit, small_site):
    small_site.configure(load={"source": "file", "path": "absent.csv"})
    later = iso(hour_of(system_clock()) + 3 * HOUR)
    assert windcommit("tick", "--at", later).err.startswith("Warning: a stored plan")
    for harmless in ([], ["--at", at(0).replace(year=2020)], ["--at", later, "--dry-run"]):
        assert "Warning" not in windcommit("tick", *harmless).err


def test_a_plan_starts_on_any_step(windcommit, small_site):
    small_site.configure(planning={"step_min": 15, "horizon_h": 2})
    assert "from 2026-01-05 00:15" in windcommit("tick", "--at", at(0, 20)).out
    assert windcommit("tick", "--at", at(0, 45)).status == 0


def test_a_tick_publishes_and_outlasts_a_receiver_that_hangs(windcommit, small_site):
    with receiving() as receiver:
        small_site.configure(publish={"folder": "outbox", "url": receiver.url})
        assert windcommit("tick", "--at", at(0)).status == 0
        assert [plan["run"] for plan in receiver.plans] == [1]
        assert (small_site.folder / "outbox" / "latest.csv").is_file()
        receiver.status = None
        small_site.configure(publish={"timeout_s": 0.3})
        hung = windcommit("tick", "--at", at(1))
    assert (hung.status, "did not reach `publish.url`" in hung.err) == (0, True)
