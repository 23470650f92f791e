"""A trip, told to the real daemon through its files alone, reaches everybody who must act."""

import json
import signal
from datetime import UTC, datetime

import httpx
import pytest

from benchmarks.rig import running_daemon
from daemon.common.clock import HOUR, iso, system_clock
from tests.daemon.receiver import receiving
from tests.daemon.sites import at


def test_a_trip_in_mid_hour_replans_the_present_step_everywhere(small_site, page):
    expect = pytest.importorskip("playwright.sync_api").expect
    # A daemon with a clock of its own goes on from the newest plan, here from half past.
    hour = (system_clock() - at(0)) // HOUR + 48
    half_past, next_hour = at(hour, 30), at(hour + 1)
    small_site.load(100, hours=range(hour, hour + 8))
    small_site.telemetry((at(hour, 20), "A", True, 100))
    small_site.configure(planning={"step_min": 15, "horizon_h": 3})
    small_site.run(half_past)
    with receiving() as receiver:
        small_site.configure(publish={"url": receiver.url, "folder": "outbox"})
        with running_daemon(small_site.config, seconds_per_hour=3600) as daemon:
            daemon.wait_for(lambda: len(receiver.plans) > 1)
            assert [plan["start"] for plan in receiver.plans] == [iso(half_past), iso(next_hour)]
            page.goto(daemon.url)
            expect(page.locator("#setpoints tbody tr").first).to_contain_text("A100")

            now = datetime.fromtimestamp(daemon.metrics()["clock_timestamp_seconds"], UTC)
            with (small_site.folder / "telemetry.csv").open("a") as log:
                log.write(f"{iso(now)},A,0,0\n")

            daemon.wait_for(lambda: len(receiver.plans) > 2)
            posted = receiver.plans[2]
            assert posted["start"] == iso(half_past)
            assert [round(posted["thermal"][unit]["power"][0]) for unit in "AB"] == [0, 100]
            for query in ({}, {"at": iso(now)}):
                reply = httpx.get(f"{daemon.url}api/plan", params=query, trust_env=False)
                assert reply.json() == posted
            expect(page.locator("#due")).to_contain_text("Start B at 100 MW")
            expect(page.locator("#banners")).to_contain_text(posted["warnings"][0][:20])
            latest = small_site.folder / "outbox" / "latest.json"
            daemon.wait_for(lambda: json.loads(latest.read_text()) == posted)

            later = datetime.fromtimestamp(daemon.metrics()["clock_timestamp_seconds"], UTC)
            with (small_site.folder / "telemetry.csv").open("a") as log:
                log.write(f"{iso(later)},B,1,97\n")
            expect(page.locator("#setpoints")).to_contain_text("97")

            receiver.status = None
            for runs in (3, 4):
                daemon.process.send_signal(signal.SIGHUP)
                daemon.wait_for(lambda runs=runs: len(daemon.announced_runs) == runs)
            assert daemon.stop() == 0
    assert daemon.log.count("Replanning the step under way: telemetry of A") == 1
