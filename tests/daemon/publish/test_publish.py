"""Handing plans on to a folder and to a real receiver."""

import base64
import hmac
import json
import time
from dataclasses import replace
from email.utils import formatdate

import pytest
from prometheus_client import generate_latest
from standardwebhooks import Webhook

from benchmarks.rig import parse_metrics
from daemon.common.errors import ConfigError, PublishError
from daemon.config import read_config
from daemon.inspection import inspect_site
from daemon.metrics import make_registry
from daemon.presentation.exports import plan_to_csv, plan_to_json
from daemon.publish import Publisher, delivery
from daemon.publish.folder import write_plan
from daemon.publish.receiver import post_plan
from daemon.publish.signing import SECRET_VARIABLE
from tests.daemon.receiver import receiving
from tests.daemon.sites import Healthy, at

PATIENCE_S = 60


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(delivery, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setattr(delivery, "LONGEST_PAUSE_S", 0.02)
    with receiving() as receiver:
        yield receiver


@pytest.fixture
def plan(small_site):
    return small_site.run(10)


def publishing(site, **keys):
    site.configure(publish=keys)
    return read_config(site.config)


def as_sent(plan):
    return json.loads(json.dumps(plan_to_json(plan)))


def metrics(site, publisher):
    registry = make_registry(site.writer(), lambda: at(0), Healthy, publisher)
    return parse_metrics(generate_latest(registry).decode())


def test_the_folder_holds_the_newest_plans_and_keeps_other_files(small_site, plan):
    config, outbox = (
        publishing(small_site, folder="outbox", keep_plans=2),
        small_site.folder / "outbox",
    )
    write_plan(replace(plan, id=7), config)
    (outbox / "notes.json").touch()
    with (outbox / "latest.json").open() as being_read:
        for run in (8, 9):
            write_plan(replace(plan, id=run), config)
        assert json.load(being_read) == as_sent(replace(plan, id=7))
    names = ("latest", "plan-20260105T1000Z-run-8", "plan-20260105T1000Z-run-9")
    expected = {f"{name}.{suffix}" for name in names for suffix in ("csv", "json")}
    assert {path.name for path in outbox.iterdir()} == expected | {"notes.json"}
    assert (outbox / "latest.csv").read_text() == plan_to_csv(replace(plan, id=9))


@pytest.mark.parametrize("given", [None, "file", "environment"])
def test_each_post_is_signed(small_site, plan, receiver, monkeypatch, given):
    key, keys = b"a secret of some length", {"url": receiver.url}
    if given == "file":
        small_site.write("secret", key.decode())
        keys["secret_file"] = "secret"
    elif given:
        monkeypatch.setenv(SECRET_VARIABLE, f"whsec_{base64.b64encode(key).decode()}")
    post_plan(plan, publishing(small_site, **keys))
    if not given:
        own = small_site.folder / "state" / "publish.secret"
        key = base64.b64decode(own.read_text().removeprefix("whsec_"))
        assert own.stat().st_mode & 0o077 == 0
    headers, body = receiver.requests.get_nowait()
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = base64.b64encode(hmac.digest(key, signed, "sha256")).decode()
    assert headers["webhook-signature"] == f"v1,{digest}"
    assert json.loads(body) == as_sent(plan)


def test_a_receiver_that_was_down_gets_the_newest_plan_alone(small_site, plan, receiver, caplog):
    config, publisher = publishing(small_site, url=f"{receiver.url}?key=hush-hush"), Publisher()
    receiver.status = 503
    for run in (1, 2, 3):
        publisher.publish(replace(plan, id=run), config)
    while json.loads(receiver.requests.get(timeout=PATIENCE_S)[1])["run"] != 3:
        pass
    down = metrics(small_site, publisher)
    assert down["publish_up[url]"] == 0 < down["publish_failures_total[url]"]
    receiver.status = 200
    assert publisher.finish(PATIENCE_S) == []
    assert [each["run"] for each in receiver.plans] == [3]
    assert metrics(small_site, publisher)["publish_up[url]"] == 1
    assert caplog.text.count("status 503") == 1 and "hush" not in caplog.text


def test_retries_are_bounded_and_follow_no_redirect(small_site, plan, receiver, monkeypatch):
    monkeypatch.setattr(delivery, "MAX_ATTEMPTS", 3)
    receiver.status, publisher = 307, Publisher()
    publisher.publish(plan, publishing(small_site, url=receiver.url))
    assert publisher.finish(PATIENCE_S) == ["url"]
    assert receiver.requests.qsize() == 3


def test_a_hung_receiver_holds_up_neither_the_caller_nor_the_folder(small_site, plan, receiver):
    config = publishing(small_site, url=receiver.url, folder="outbox", timeout_s=300)
    receiver.status, publisher = None, Publisher()
    publisher.publish(plan, config)
    receiver.requests.get(timeout=PATIENCE_S)
    publisher.publish(replace(plan, id=2), config)
    assert publisher._queues["folder"].wait(PATIENCE_S)
    assert json.loads((small_site.folder / "outbox" / "latest.json").read_text())["run"] == 2
    assert publisher.finish(0) == ["url"]


def test_a_reply_that_trickles_in_ends_at_the_time_limit(small_site, plan, receiver):
    receiver.status = None
    with pytest.raises(PublishError, match="did not answer within"):
        post_plan(plan, publishing(small_site, url=receiver.url, timeout_s=0.3))


def test_check_finds_what_would_keep_plans_from_going_out(small_site):
    publishing(small_site, folder="fleet.csv/outbox")
    assert "publish.folder" in inspect_site(small_site.config, at(0)).problems[0]
    publishing(small_site, folder="outbox", url="http://127.0.0.1/", secret_file="absent")
    assert "absent" in inspect_site(small_site.config, at(0)).problems[0]
    with pytest.raises(ConfigError, match=r"publish\.url"):
        publishing(small_site, url="ems.example/plans")


BASE64 = base64.b64encode(bytes(range(32))).decode()


@pytest.mark.parametrize(
    "secret", [None, f"whsec_{BASE64}", f"whsec_{BASE64[:-1]}", BASE64, BASE64[:-1], "0f" * 32]
)
def test_the_standards_own_library_verifies_a_post(small_site, plan, receiver, monkeypatch, secret):
    monkeypatch.setenv(SECRET_VARIABLE, secret or "")
    post_plan(plan, publishing(small_site, url=receiver.url))
    headers, body = receiver.requests.get_nowait()
    known = secret or (small_site.folder / "state" / "publish.secret").read_text().strip()
    assert Webhook(known).verify(body, dict(headers)) == as_sent(plan)
    is_warned_of = any("whsec_" in each for each in inspect_site(small_site.config, at(0)).warnings)
    assert is_warned_of == (not known.startswith("whsec_"))


def test_a_receiver_that_signs_with_the_secrets_text_still_gets_plans(
    small_site, plan, receiver, monkeypatch
):
    def status_for(headers, body):
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        digest = base64.b64encode(hmac.digest(b"0f" * 32, signed, "sha256")).decode()
        return 200 if headers["webhook-signature"] == f"v1,{digest}" else 401

    monkeypatch.setenv(SECRET_VARIABLE, "0f" * 32)
    receiver.status_for = status_for
    post_plan(plan, publishing(small_site, url=receiver.url))
    assert receiver.plans == [as_sent(plan)]


def test_a_receiver_that_is_gone_is_not_tried_again(small_site, plan, receiver):
    receiver.status, publisher = 410, Publisher()
    publisher.publish(plan, publishing(small_site, url=receiver.url))
    assert publisher.finish(PATIENCE_S) == ["url"]
    assert receiver.requests.qsize() == 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_pause_that_the_receiver_asks_for_is_kept(small_site, plan, receiver, as_date):
    receiver.status, publisher = 429, Publisher()
    receiver.retry_after = formatdate(time.time() + 600, usegmt=True) if as_date else "600"
    publisher.publish(plan, publishing(small_site, url=receiver.url))
    receiver.requests.get(timeout=PATIENCE_S)
    assert publisher.finish(0.3) == ["url"]
    assert receiver.requests.empty()


def test_a_restart_sends_a_trips_plan_before_the_next_even_to_a_receiver_that_was_down(
    small_site, receiver
):
    runs = [small_site.run(hour).id for hour in (8, 9, 10)]
    receiver.status, publisher = 503, Publisher(lambda: at(9, 57))
    publisher.resume(small_site.database, publishing(small_site, url=receiver.url))
    for _ in range(3):
        receiver.requests.get(timeout=PATIENCE_S)
    assert metrics(small_site, publisher)["publish_up[url]"] == 0
    receiver.status = 200
    assert publisher.finish(PATIENCE_S) == []
    assert [each["run"] for each in receiver.plans] == runs[1:]
