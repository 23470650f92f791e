"""A real Prometheus scrapes the real daemon, with the shipped scrape config and alerts."""

import csv
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import httpx
import pytest
import yaml

TOKEN = "sesame"
PATIENCE_S = 600  # A first run compiles the solver's kernels.
WINDCOMMIT = (sys.executable, "-c", "from daemon.cli import main; main()")
# The site gains what it takes for every metric to have a series.
GAS_UNIT = {"name": "GT", "min_mw": 0, "max_mw": 9, "fuel": "gas", "heat_rate": 2}
GAS_UNIT |= {"initial_on": 0, "initial_h": 9}
OUR_KEYS = """
[solver]
workers = 0
gap_tolerance = 0.02
[publish]
folder = "outbox"
[[fuel]]
name = "gas"
price = 30
[[scada]]
name = "historian"
url = "sqlite:///historian.db"
points = "points.csv"
query = "select time, tag, value from samples where time > :since"
"""


@contextmanager
def running(command, log, **options):
    """Start a server, and give a function that waits on it for something true."""
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, **options)

    def wait_for(condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (found := condition()):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        return found

    try:
        yield wait_for
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def daemon(deploy, program, tmp_path_factory):
    """The address of a daemon on the image's own site, whose hours last ten seconds."""
    program("prometheus")
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([*WINDCOMMIT, "init", folder / "example"], check=True, capture_output=True)
    config = (deploy / "docker/config.toml").read_text()
    for shipped, ours in {
        "/var/lib/windcommit": "state",
        "/usr/share/windcommit": "example",
        "0.0.0.0:9464": "127.0.0.1:0",
        "[fleet]": '[fleet]\ntelemetry = "telemetry.csv"',
    }.items():
        config = config.replace(shipped, ours)
    (folder / "config.toml").write_text(config + OUR_KEYS)
    (folder / "points.csv").write_text("point,resource,quantity\nGT.MW,GT,power_mw\n")
    with closing(sqlite3.connect(folder / "historian.db")) as historian:
        historian.execute("create table samples (time, tag, value)")
    fleet = folder / "example" / "fleet.csv"
    with fleet.open(newline="") as file:
        units = list(csv.DictReader(file))
    with fleet.open("w", newline="") as file:
        writer = csv.DictWriter(file, {**units[0], **GAS_UNIT})
        writer.writeheader()
        writer.writerows([*units, GAS_UNIT])
    command = [*WINDCOMMIT, "run", "--config", folder / "config.toml", "--seconds-per-hour=10"]
    log = folder / "log"
    with running(command, log, env={**os.environ, "WINDCOMMIT_HTTP_TOKEN": TOKEN}) as wait_for:
        wait_for(lambda: "planned" in log.read_text())
        yield re.search(r"127\.0\.0\.1:\d+", log.read_text())[0]


@pytest.fixture(scope="module")
def prometheus(deploy, program, daemon, tmp_path_factory):
    """A function that asks Prometheus's API, once it has seen a proof, and an hour counted."""
    folder = tmp_path_factory.mktemp("prometheus")
    config = yaml.safe_load((deploy / "compose/prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    (job,) = config["scrape_configs"]
    job["static_configs"][0]["targets"] = [daemon]
    job["authorization"]["credentials_file"] = "token"
    (folder / "token").write_text(TOKEN)
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    shutil.copy(deploy / "prometheus/alerts.yml", folder)
    command = [
        program("prometheus"),
        f"--config.file={folder / 'prometheus.yml'}",
        f"--storage.tsdb.path={folder / 'data'}",
        "--web.listen-address=127.0.0.1:0",
    ]
    log = folder / "log"
    with running(command, log) as wait_for, httpx.Client(trust_env=False, timeout=60) as http:
        wait_for(lambda: "ready to receive" in log.read_text())
        address = wait_for(lambda: re.search(r"127\.0\.0\.1:[1-9]\d*", log.read_text()))[0]

        def ask(route, **parameters):
            reply = http.get(f"http://{address}/api/v1/{route}", params=parameters)
            assert reply.is_success, (parameters, reply.text)
            return reply.json()["data"]

        seen = (
            "increase(windcommit_binding_cost_total[1h]) > 0"
            " and last_over_time(windcommit_plan_gap_ratio[1h])"
        )
        wait_for(lambda: ask("query", query=seen)["result"])
        yield ask


@pytest.fixture(scope="module")
def dashboard(deploy):
    return json.loads((deploy / "grafana/dashboards/windcommit.json").read_text())


def test_every_query_of_every_panel_returns_numbers(dashboard, daemon, prometheus):
    panels = [panel for panel in dashboard["panels"] if panel["type"] != "row"]
    assert panels and all(panel["targets"] for panel in panels)
    for panel in panels:
        for target in panel["targets"]:
            query = target["expr"].replace("$instance", daemon).replace("$__range", "30d")
            # Over a range, since a plan made in a hurry may lack its proof.
            now = time.time()
            found = prometheus("query_range", query=query, start=now - 600, end=now, step=1)
            assert found["result"], query
            for series in found["result"]:
                assert series["values"][-1][1] not in ("NaN", "+Inf", "-Inf"), query
                legend = re.findall(r"\{\{(\w+)\}\}", target.get("legendFormat", ""))
                assert set(legend) <= series["metric"].keys(), query


def test_the_dashboard_finds_the_daemon(dashboard, daemon, prometheus):
    variables = {item["name"]: item["query"] for item in dashboard["templating"]["list"]}
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variables["instance"]).groups()
    assert prometheus(f"label/{label}/values", **{"match[]": metric}) == [daemon]


def test_the_alerts_evaluate_on_metrics_that_exist(prometheus):
    rules = [rule for group in prometheus("rules")["groups"] for rule in group["rules"]]
    used = {name for rule in rules for name in re.findall(r"windcommit_\w+", rule["query"])}
    assert used and used <= set(prometheus("label/__name__/values"))
    for rule in rules:
        found = prometheus("query", query=rule["query"])["result"]
        assert not (found and rule["labels"]["severity"] == "critical"), rule["name"]


def test_the_metrics_pass_promtool(daemon, passes):
    reply = httpx.get(f"http://{daemon}/metrics", auth=("", TOKEN), trust_env=False, timeout=60)
    assert "windcommit_plan_cost" in reply.text
    passes("promtool", "check", "metrics", stdin=reply.text)
