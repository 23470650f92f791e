"""`check` tells what `run` would say about the port, without opening it."""

import pytest

OPEN = 'listen = "0.0.0.0:9464"'


@pytest.fixture
def check_with(windcommit, tmp_path, monkeypatch):
    windcommit("init", ".")
    config = tmp_path / "config.toml"

    def check(http_keys, token=""):
        monkeypatch.setenv("WINDCOMMIT_HTTP_TOKEN", token)
        others = config.read_text().partition("\n[http]")[0]
        config.write_text(f"{others}\n[http]\n{http_keys}\n")
        return windcommit("check")

    return check


def test_listening_on_all_addresses_needs_a_token_or_leave_to_do_without(check_with):
    refused = check_with(OPEN)
    assert (refused.status, "needs a token" in refused.err) == (2, True)
    assert check_with(f"{OPEN}\nallow_anonymous = true").status == 0
    guarded = check_with(OPEN, token="0123456789abcdef")
    assert (guarded.status, "token" in guarded.out) == (0, False)


def test_a_short_token_gets_a_warning(check_with):
    done = check_with(OPEN, token="x")
    assert (done.status, "Warning: the HTTP token is shorter" in done.out) == (0, True)


def test_a_listed_host_is_a_name_and_not_a_url(check_with):
    done = check_with('allowed_hosts = ["https://plans.example/"]')
    assert (done.status, "`http.allowed_hosts`" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("token", "mode", "is_open"),
    [("", "token", True), ("a" * 32, "disabled", True), ("a" * 32, "token", False)],
)
def test_a_cluster_without_a_token_gets_a_warning(
    windcommit, tmp_path, monkeypatch, token, mode, is_open
):
    windcommit("init", ".")
    config = tmp_path / "config.toml"
    config.write_text(config.read_text().replace('= "local"', '= "127.0.0.1:6379"'))
    monkeypatch.setenv("RAY_AUTH_TOKEN_PATH", str(tmp_path / "none"))
    monkeypatch.setenv("RAY_AUTH_TOKEN", token)
    monkeypatch.setenv("RAY_AUTH_MODE", mode)
    done = windcommit("check")
    assert (done.status, "Ray's token is not set" in done.out) == (0, is_open)
