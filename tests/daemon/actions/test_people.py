"""Who may read, and who may act."""

import re

import pytest

from daemon.common.clock import HOUR
from daemon.common.errors import ListenError
from tests.daemon.actions.conftest import PASSWORD

SHARED = "the site's shared token"


def routes(room):
    """Every method of every route, from the server's own list."""
    paths = room.ann.get("/openapi.json").json()["paths"]
    hidden = ("/", "/metrics", "/openapi.json", "/page/status", "/page/orders", "/page/plans/1")
    return [(m.upper(), path) for path in paths for m in paths[path]] + [("GET", p) for p in hidden]


def sign_in(client, name="ann", password=PASSWORD):
    return client.post("/api/session", json={"name": name, "password": password})


def test_on_no_route_can_a_stranger_a_viewer_or_another_sites_page_change_anything(bare_room):
    room = bare_room
    room.site.run(0)
    room.start(token=SHARED)
    room.ann, browser = room.client("bob"), room.client()
    room.users.add("ann", "operator", PASSWORD, by="test")
    assert sign_in(browser).json()["role"] == "operator"
    entry = browser.post("/api/outages", json={"unit": "A"}, headers={"Origin": room.url[:-1]})
    strangers = [room.client(), room.client(Authorization="Bearer x", **{"Remote-User": "ann"})]
    viewers = [room.client("vic", "viewer"), room.client(Authorization=f"Bearer {SHARED}")]
    foreign = [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ]
    before, writes = room.site.database.last_event(), 0
    for method, path in routes(room):
        address = re.sub(r"\{\w+\}", str(entry.json()["id"]), path)

        def statuses(*clients, headers=None, method=method, address=address):
            sent = {"json": {"unit": "B"}, "headers": headers}
            return {client.request(method, address, **sent).status_code for client in clients}

        if method != "GET":
            assert set().union(*(statuses(browser, headers=each) for each in foreign)) == {403}
        if path in ("/healthz", "/readyz", "/api/session"):
            continue
        assert statuses(*strangers) == {401}, path
        if method == "GET":
            assert statuses(*viewers) <= {200, 404}, path
        else:
            writes += 1
            assert statuses(*viewers) == {403}, path
    assert browser.post("/api/outages", content='{"unit": "B"}').status_code == 415
    assert writes >= 15 and room.site.database.last_event() == before


def test_a_site_is_open_and_read_only_until_it_has_a_user(bare_room):
    bare_room.start()
    client = bare_room.client()
    assert client.get("/api/runs").status_code == 200
    assert client.post("/api/replan").status_code == sign_in(client).status_code == 401
    assert not bare_room.site.database.path.exists()
    bare_room.users.add("ann", "viewer", None, by="test")
    assert client.get("/api/runs").status_code == 401
    assert client.get("/", headers={"Accept": "text/html"}).headers["location"] == "sign-in"
    assert client.get("/metrics").status_code == 200
    assert sign_in(client, password="anything").status_code == 401


def test_a_session_expires_and_can_be_ended_and_no_secret_is_stored(room):
    room.users.add("cy", "operator", PASSWORD, by="test")
    client, secrets = room.client(), [PASSWORD, room.ann.headers["authorization"].split()[1]]
    for end in (
        lambda: client.delete("/api/session"),
        lambda: setattr(room, "now", room.now + 13 * HOUR),
        lambda: room.users.revoke("cy", by="test"),
        lambda: room.users.remove("cy", by="test"),
    ):
        cookie = sign_in(client, "cy").headers["set-cookie"]
        assert "HttpOnly" in cookie and "SameSite" in cookie
        copy = room.client(Cookie=cookie.partition(";")[0])
        secrets += client.cookies.values()
        assert copy.post("/api/replan").json()["user"] == "cy"
        end()
        assert copy.post("/api/replan").status_code == 401
    stored = room.site.database.path.read_bytes()
    assert not any(secret.encode() in stored for secret in secrets)


def test_failed_sign_ins_are_limited_and_logged(room):
    room.users.add("cy", "viewer", PASSWORD, by="test")
    client = room.client()
    assert [sign_in(client, "cy", "guess").status_code for _ in range(5)] == [401] * 5
    refused = sign_in(client, "cy")
    assert refused.status_code == 429 and 0 < int(refused.headers["retry-after"]) <= 900
    assert sign_in(client, "a password by mistake").status_code == 401
    failed = room.ann.get("/api/log", params={"action": "sign_in_failed"}).json()["events"]
    assert [event["subject"] for event in failed] == [None] + ["cy"] * 5


@pytest.mark.parametrize(("proxy", "status"), [("127.0.0.0/8", 202), ("192.0.2.7", 401)])
def test_only_a_trusted_proxy_may_name_the_user(bare_room, proxy, status):
    bare_room.site.configure(http={"user_header": "Remote-User", "trusted_proxies": [proxy]})
    bare_room.users.add("ann", "operator", None, by="test")
    bare_room.start()
    client = bare_room.client(**{"Remote-User": "ann", "X-Forwarded-For": "192.0.2.7"})
    assert client.post("/api/replan").status_code == status
    assert client.get("/api/runs", headers={"Remote-User": "eve"}).status_code in (401, 403)


def test_users_allow_a_port_beyond_loopback_which_stays_shut_when_the_last_has_gone(bare_room):
    with pytest.raises(ListenError):
        bare_room.start(host="0.0.0.0")
    bare_room.users.add("ann", "operator", None, by="test")
    bare_room.start(host="0.0.0.0")
    bare_room.url = bare_room.url.replace("0.0.0.0", "127.0.0.1")
    bare_room.users.remove("ann", by="test")
    assert {bare_room.client().get(p).status_code for p in ("/api/runs", "/metrics")} == {401}
