import socket

import pytest

from daemon.web import ListenError
from tests.daemon.web.samples import small_plan

TOKEN = "grüne:wiese"
GUARDED = (
    *("", "static/live.js", "page/status", "page/plans/1", "metrics", "openapi.json"),
    *("api/plan", "api/runs", "api/runs/1", "api/runs/1/plan"),
)


def bearer(token):
    return {"Authorization": f"Bearer {token}".encode()}


def test_a_token_guards_all_but_the_health_routes(site):
    site.add(small_plan())
    site.start(token=TOKEN)
    for path in GUARDED:
        assert site.http.get(path).status_code == 401, path
        assert site.http.get(path, headers=bearer(TOKEN)).status_code == 200, path
        assert site.http.get(path, auth=("anyone", TOKEN)).status_code == 200, path
    assert [site.http.get(path).status_code for path in ("healthz", "readyz")] == [200, 200]


def test_a_wrong_token_is_refused_and_not_repeated(site, caplog):
    site.start(token=TOKEN)
    for header in (f"Bearer {TOKEN}x", "Bearer grüne", "Bearer", "Basic a", "Basic ü", TOKEN):
        reply = site.http.get("metrics", headers={"Authorization": header.encode()})
        assert reply.status_code == 401
        assert reply.headers["www-authenticate"].startswith("Basic")
        assert "grüne" not in reply.text + caplog.text


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_listening_beyond_loopback_without_a_token_is_refused(site, host):
    with pytest.raises(ListenError, match=r"needs a token.*allow_anonymous"):
        site.start(host=host)


def test_a_port_in_use_is_named(site):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        with pytest.raises(ListenError, match=f'127.0.0.1:{port}": the port is in use'):
            site.start(port=port)


def status_as(site, host, path="api/runs", **options):
    return site.http.get(path, headers={"Host": host}, **options).status_code


@pytest.mark.parametrize("path", ["", "api/plan", "metrics", "api/runs/", "healthz"])
def test_a_foreign_host_gets_neither_plans_nor_a_redirect(site, path):
    site.add(small_plan())
    reply = site.http.get(path, headers={"Host": "elsewhere.example:9464"})
    assert (reply.status_code, "location" in reply.headers) == (400, False)
    assert "http.allowed_hosts" in reply.json()["detail"]


def test_only_loopbacks_own_names_and_the_listed_ones_are_let_in(site):
    site.start(allowed_hosts=["Plans.example", "fd00::1"])
    for host in ("localhost", "LOCALHOST.:80", "127.0.0.2:1", "[::1]:9464", "[fd00::1]"):
        assert status_as(site, host) == 200, host
    assert status_as(site, "plans.example:443") == 200
    for host in ("localhost.example", "127.0.0.1.example", "localhost:1@x.example", "10.0.0.1"):
        assert status_as(site, host) == 400, host


@pytest.mark.parametrize("access", [{"token": TOKEN}, {"allow_anonymous": True}])
def test_any_host_is_let_in_with_a_token_or_when_anonymous_is_allowed(site, access):
    site.start(**access)
    assert status_as(site, "elsewhere.example", auth=("anyone", TOKEN)) == 200


@pytest.mark.parametrize(("token", "is_short"), [("§", True), ("§" * 16, False)])
def test_a_short_token_is_taken_with_a_warning(site, caplog, token, is_short):
    site.start(token=token)
    assert site.http.get("metrics", headers=bearer(token)).status_code == 200
    assert ("easy to guess" in caplog.text, "§" in caplog.text) == (is_short, False)


def test_a_failed_sign_in_is_a_page_for_a_browser_and_json_for_a_program(site):
    site.start(token="sesame")
    reply = site.http.get("", headers={"Accept": "text/html"})
    assert (reply.status_code, "<h1>Not signed in" in reply.text) == (401, True)
    assert reply.headers["www-authenticate"].startswith("Basic")
    assert "bearer token" in site.http.get("").json()["detail"]
