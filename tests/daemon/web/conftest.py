import shutil
from contextlib import ExitStack

import httpx
import pytest
from prometheus_client import CollectorRegistry, Gauge

from daemon.common.clock import HOUR
from daemon.database import Database
from daemon.web import serve
from tests.daemon.web.samples import START

PATIENCE_S = 60


class Site:
    """A real store and server, with a clock that the test sets."""

    def __init__(self, database):
        self.database = database
        self.now = START + HOUR / 4
        self.timezone = "UTC"
        self.url = None
        self._serving = ExitStack()

    def start(self, **options):
        self.stop()
        registry = CollectorRegistry()
        Gauge("answer", "A sample.", registry=registry).set(42)
        port = httpx.URL(self.url).port if self.url else 0
        server = serve(
            **{"host": "127.0.0.1", "port": port, **options},
            database=self.database,
            registry=registry,
            now=lambda: self.now,
            timezone=lambda: self.timezone,
        )
        self.url = self._serving.enter_context(server)
        client = httpx.Client(base_url=self.url, timeout=PATIENCE_S, trust_env=False)
        self.http = self._serving.enter_context(client)

    def stop(self):
        self._serving.close()

    def add(self, plan, sources=None):
        return self.database.add_plan(plan, previous=None, sources=sources or {})

    def fail(self, start, message):
        self.database.add_failure(start, start - HOUR / 12, 0.1, message)


@pytest.fixture
def site(tmp_path):
    with Database(tmp_path / "state") as database:
        site = Site(database)
        site.start()
        yield site
        site.stop()


# Playwright keeps an event loop running on this thread, so it must not outlive its module.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=PATIENCE_S * 1000)
    with api.sync_playwright() as playwright:
        no_names = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=chromium, args=[no_names])


@pytest.fixture
def page(browser):
    """A tab that fails its test on a script error, a dialog or a breach of the page's policy."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, timezone_id="Asia/Tokyo")
    context.set_default_timeout(PATIENCE_S * 1000)
    page = context.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield page
    context.close()
    assert not faults
