import re

import pytest
import yaml


@pytest.fixture(scope="module")
def alerts(deploy):
    groups = yaml.safe_load((deploy / "prometheus/alerts.yml").read_text())["groups"]
    return {rule["alert"]: rule for group in groups for rule in group["rules"]}


def test_the_rules_pass_their_cases(deploy, passes):
    passes("promtool", "test", "rules", deploy / "prometheus/alerts.test.yml")


def test_the_scrape_configs_are_valid(deploy, passes):
    assert "rules found" in passes(
        "promtool", "check", "config", deploy / "prometheus/prometheus.yml"
    )
    passes("promtool", "check", "config", "--syntax-only", deploy / "compose/prometheus.yml")


def test_every_alert_has_a_case_that_fires_and_one_that_does_not(deploy, alerts):
    cases = yaml.safe_load((deploy / "prometheus/alerts.test.yml").read_text())["tests"]
    firing = {
        re.search(r'alertname="(\w+)"', check["expr"])[1]
        for case in cases
        for check in case.get("promql_expr_test", [])
        if check["exp_samples"]
    }
    quiet = {
        check["alertname"]
        for case in cases
        for check in case.get("alert_rule_test", [])
        if not check["exp_alerts"]
    }
    assert firing == quiet == set(alerts)


def test_the_manual_gives_every_alert_with_its_severity(deploy, alerts):
    manual = (deploy.parent / "docs/operate/alerts.md").read_text()
    listed = dict(re.findall(r"^\| `(Windcommit\w+)` \| (\w+) \|", manual, re.MULTILINE))
    assert listed == {name: rule["labels"]["severity"] for name, rule in alerts.items()}
