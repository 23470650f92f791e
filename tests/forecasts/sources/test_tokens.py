"""A token goes to its service, and nowhere else."""

import logging
import random
import traceback

import pytest
from pydantic import TypeAdapter, ValidationError

from forecasts import InputError, LoadSource, SourceUnavailableError
from forecasts.sources.redaction import redact

TOKEN = "q7Zx93Lm+Vb/40Kd=Tw81RpYc52NhGe6J-aU0sXf7Di3oB9zQ4"
CSV = "time,value\n2026-03-02T12:00Z,100\n2026-03-02T13:00Z,110\n"
SOURCES = {
    "entsoe": lambda url: ("load", {"source": "entsoe", "area": "A" * 16, "base_url": url}),
    "eia": lambda url: ("load", {"source": "eia", "respondent": "ERCO", "base_url": url}),
    "open-meteo": lambda url: (
        "wind",
        {"source": "open-meteo", "latitude": 1, "longitude": 1, "base_url": url},
    ),
    "in the url": lambda url: ("load", {"source": "url", "url": url + "/{token}/x?k={token}"}),
    "as bearer": lambda url: ("load", {"source": "url", "url": url}),
}


def echo(handler):
    return f"{handler.headers['Authorization']} {TOKEN} {handler.path}"


FAULTS = {
    "json": lambda h: h.reply(403, f'{{"error": true, "reason": "{echo(h)}"}}'),
    "xml": lambda h: h.reply(
        200, f"<MarketDocument><Reason><text>{TOKEN}</text></Reason></MarketDocument>"
    ),
    "cell": lambda h: h.reply(200, f"time,value\n2026-03-02T14:00Z,{TOKEN}\n"),
    "header": lambda h: h.reply(500, "", {"X-Request": echo(h)}),
    "not http": lambda h: h.wfile.write(f"{echo(h)}\r\n\r\n".encode()),
    "redirect": lambda h: h.reply(307, "", {"Location": h.path}),
}


def shows_token(text):
    return any(TOKEN[at : at + 8] in text for at in range(len(TOKEN) - 7))


@pytest.fixture(autouse=True)
def token(monkeypatch, caplog):
    monkeypatch.setenv("KEY", TOKEN)
    caplog.set_level(logging.DEBUG)


@pytest.mark.parametrize("source", SOURCES)
def test_no_failure_shows_the_token(server, ask, caplog, source):
    kind, keys = SOURCES[source](server.url)
    for fault, step in FAULTS.items():
        server.plays(step)
        with pytest.raises((SourceUnavailableError, InputError)) as caught:
            ask(kind, token_env="KEY", retries=1, **keys)
        assert caught.value.__context__ is None
        assert not shows_token("".join(traceback.format_exception(caught.value))), fault
    first = server.seen[0]
    assert TOKEN in first.query.values() or first.headers["Authorization"] == f"Bearer {TOKEN}"
    assert not shows_token(caplog.text)


def test_a_bad_value_that_quotes_the_token_does_not_show_it(server, ask):
    server.plays((200, f"{CSV}2026-03-02T14:00Z,{TOKEN}\n"))
    forecast = ask("load", source="url", url=server.url, token_env="KEY")
    assert "row 4" in forecast.bad_values[0].message
    assert not shows_token(repr(forecast))


def test_secrets_written_into_a_url_are_not_shown(server, ask, caplog):
    server.plays((200, CSV))
    url = server.url.replace("//", "//me:q7Zx93Lm@") + "/load.csv?apikey=Tw81RpYc52"
    forecast = ask("load", source="url", url=url)
    source = TypeAdapter(LoadSource).validate_python({"source": "url", "url": url})
    assert server.seen[0].headers["Authorization"].startswith("Basic ")
    assert forecast.origin.startswith(f"{server.url}/load.csv")
    assert not shows_token(f"{forecast} {source} {source!r} {caplog.text}")


def test_a_token_file_is_read_for_each_fetch(server, ask, tmp_path):
    server.plays((200, CSV))
    for token, encoding in (("first-token", "utf-8-sig"), ("second-token", "utf-8")):
        (tmp_path / "token").write_text(f"{token}\r\n", encoding=encoding)
        ask("load", source="url", url=server.url, token_file=tmp_path / "token")
        assert server.seen[-1].headers["Authorization"] == f"Bearer {token}"


@pytest.mark.parametrize(
    ("value", "cause"), [("", "no token; put it in .* KEY"), (f"{TOKEN}\nmore", "one line")]
)
def test_nothing_is_sent_without_a_usable_token(server, ask, monkeypatch, value, cause):
    monkeypatch.setenv("KEY", value)
    with pytest.raises(SourceUnavailableError, match=cause) as caught:
        ask("load", source="url", url=server.url, token_env="KEY")
    assert not server.seen
    assert not shows_token(str(caught.value))


@pytest.mark.parametrize("key", ["token", "token_env", "base_url", "area"])
def test_a_token_pasted_under_the_wrong_key_is_not_repeated(key):
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(LoadSource).validate_python({"source": "entsoe", "area": "A" * 16, key: TOKEN})
    assert not shows_token(" ".join(error["msg"] for error in caught.value.errors()))


def test_any_telling_part_of_a_token_is_hidden_wherever_it_stands():
    rng = random.Random(1)
    for _ in range(300):
        first = rng.randrange(len(TOKEN) - 8)
        part = TOKEN[first : rng.randint(first + 8, len(TOKEN))]
        shown = redact("." * rng.randrange(640) + part + "\n\x1b.", [TOKEN])
        assert set(shown) <= set(".* ")
