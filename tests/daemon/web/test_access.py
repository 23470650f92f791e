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
