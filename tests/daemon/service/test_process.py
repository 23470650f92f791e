"""The real daemon, as a process."""

import signal

import psutil

from benchmarks.kills import kill_repeatedly
from benchmarks.rig import running_daemon, write_site
from benchmarks.soak import soak
from daemon.database import DatabaseReader


def test_it_listens_on_loopback_follows_its_plans_and_leaves_nothing_behind(tmp_path):
    database = DatabaseReader(tmp_path / "state")
    with running_daemon(write_site(tmp_path, workers=1)) as daemon:
        daemon.wait_for(lambda: daemon.announced_runs)
        runs = len(daemon.announced_runs)
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda: len(daemon.announced_runs) > runs)
        daemon.wait_for(lambda: daemon.metrics()["plan_cost"] == database.latest().figures.cost)
        daemon.wait_for(lambda: daemon.metrics()["workers_alive"] == 1)
        family = [psutil.Process(daemon.process.pid)]
        family += family[0].children(recursive=True)
        pids = {process.pid for process in family}
        sockets = [s for s in psutil.net_connections() if s.pid in pids and s.status == "LISTEN"]
        assert {s.laddr.ip.removeprefix("::ffff:") for s in sockets} - {"::1"} == {"127.0.0.1"}
        assert daemon.stop() == 0
    assert [p for p in family if p.is_running() and p.status() != "zombie"] == []


def test_sigterm_ends_a_long_search_with_status_0_and_no_half_plan(tmp_path):
    config = write_site(tmp_path, workers=0, search="gap_tolerance = 0\nswarm_only = true")
    config.write_text(config.read_text().replace("time_limit_s = 10", "time_limit_s = 900"))
    with running_daemon(config) as daemon:
        daemon.metrics()
        process = psutil.Process(daemon.process.pid)
        busy_s = process.cpu_times().user + 2
        daemon.wait_for(lambda: process.cpu_times().user > busy_s)
        assert daemon.stop() == 0
    assert "Traceback" not in daemon.log
    assert DatabaseReader(tmp_path / "state").count_runs() == 0


def test_kills_lose_nothing(tmp_path):
    tally = kill_repeatedly(tmp_path, kills=2)
    assert tally.plans
    assert tally.faults == []


def test_a_short_soak_has_a_plan_in_every_step(tmp_path):
    steps = {"step_min": 30, "every_min": 30}
    run = soak(tmp_path, hours=8, seconds_per_hour=1.5, restarts=1, calm_h=1, workers=1, **steps)
    assert run.faults == []
    assert run.troubles["kill an actor"] and run.troubles["fleet.csv"]
    assert run.hours_planned() >= 8
