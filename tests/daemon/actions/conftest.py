from contextlib import ExitStack

import httpx
import pytest
from prometheus_client import CollectorRegistry

from daemon.actions.users import Users
from daemon.config import read_config
from daemon.web import serve
from tests.daemon.sites import at

PASSWORD = "correct horse"


class Room:
    """A small site's server, with a clock that the test sets. Ann and Bob act, and Vic looks on."""

    def __init__(self, site):
        self.site, self.now, self.stack = site, at(0, 10), ExitStack()
        self.users = Users(site.folder / "state", lambda: self.now)
        site.configure(planning={"horizon_h": 6})

    def start(self, **options):
        self.url = self.stack.enter_context(
            serve(
                **{"host": "127.0.0.1", "port": 0, **options},
                database=self.site.database,
                registry=CollectorRegistry(),
                now=lambda: self.now,
                timezone=lambda: "UTC",
                config=lambda: read_config(self.site.config),
            )
        )

    def client(self, name=None, role="operator", **headers):
        if name:
            self.users.add(name, role, None, by="test")
            headers["Authorization"] = f"Bearer {self.users.new_token(name, by='test')}"
        client = httpx.Client(
            base_url=self.url, headers=headers, timeout=60, verify=False, trust_env=False
        )
        return self.stack.enter_context(client)

    def replan(self):
        return self.site.run(self.now.replace(minute=0), now=self.now, rewind=True)


@pytest.fixture
def bare_room(small_site):
    room = Room(small_site)
    with room.stack:
        yield room


@pytest.fixture
def room(bare_room):
    bare_room.start()
    bare_room.ann, bare_room.bob = bare_room.client("ann"), bare_room.client("bob")
    return bare_room
