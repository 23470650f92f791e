"""Actions at the terminal, without a daemon and beside one."""

import io
import json

import httpx

from benchmarks.rig import running_daemon, write_site
from daemon.database import DatabaseReader
from tests.daemon.sites import output


def test_actions_need_neither_a_daemon_nor_users(windcommit, small_site):
    period = ("--from", "2026-01-05T01:00Z", "--until", "2026-01-05T03:00Z")
    assert "outage 1: A out" in windcommit("outage", "add", "A", *period, "--reason", "[b]leak").out
    assert windcommit("instruction", "add", "B", "on", *period).status == 0
    assert windcommit("correction", "add", "load", "--shift", "-10", *period).status == 0
    assert windcommit("outage", "end", 1, "--at", "2026-01-05T02:00Z").status == 0
    assert output(small_site.run(0), "A")[:4] == [100, 0, 90, 100]
    assert "[b]leak" in windcommit("outage", "list", "--since", "2026-01-05T00:00Z").out
    events = json.loads(windcommit("log", "--format", "json").out)["events"]
    assert [(e["user"][:9], e["run"]) for e in events] == [("terminal:", 1)] * 4
    assert "[b]leak" in windcommit("log", "--search", "leak").out
    for bad in (("outage", "add", "AA"), ("outage", "end", 2), ("user", "token", "nobody")):
        assert windcommit(*bad).status == 2


def test_users_are_added_listed_and_removed(windcommit, small_site, monkeypatch):
    add = ("user", "add", "ann", "--role", "operator", "--password-stdin")
    for password, status in (("short\n", 2), ("long enough\n", 0)):
        monkeypatch.setattr("sys.stdin", io.StringIO(password))
        assert windcommit(*add).status == status
    assert "operator" in windcommit("user", "list").out
    assert len(windcommit("user", "token", "ann").out.split()) == 1
    assert windcommit("user", "remove", "ann").status == 0
    assert windcommit("user", "list").out == ""


def test_a_daemon_replans_after_an_action_also_if_it_is_killed_first(windcommit, tmp_path):
    config = write_site(tmp_path, workers=0)
    database, site = DatabaseReader(config.parent / "state"), ("--config", config)
    windcommit("user", "add", "ann", "--role", "operator", "--no-password", *site)
    token = windcommit("user", "token", "ann", *site).out.strip()

    def logged(action):
        events = json.loads(windcommit("log", "--format", "json", *site).out)["events"]
        return next((e for e in events if e["action"] == action and e["run"]), None)

    with running_daemon(config) as daemon:
        name = daemon.wait_for(database.latest_plan).case.units[0].name
        config.write_text(f'currency = "Zorkmid"\n{config.read_text()}')
        windcommit("replan", *site)
        daemon.wait_for(lambda: logged("replan"), 0.3)
        assert daemon.metrics()["warnings_unacknowledged"] == 0
        headers = {"Authorization": f"Bearer {token}"}
        reply = httpx.post(
            f"{daemon.url}api/outages", json={"unit": name}, headers=headers, trust_env=False
        )
        daemon.process.kill()
        daemon.process.wait()
    assert reply.status_code == 201
    with running_daemon(config) as daemon:
        event = daemon.wait_for(lambda: logged("outage_added"), 0.3)
        windcommit("correction", "add", "load", "--scale", 9, "--until", "2199-01-01", *site)
        daemon.wait_for(lambda: daemon.metrics()["warnings_unacknowledged"], 0.3)
    plan = database.plan(event["run"])
    assert plan.start <= plan.ran_at and not any(plan.schedule.thermal[name].on)
    assert logged("config_changed")["text"] == "config.toml: changed currency"
    assert "Zorkmid" not in windcommit("log", "--format", "csv", *site).out
