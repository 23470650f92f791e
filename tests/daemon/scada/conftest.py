import time
from contextlib import ExitStack, closing

import pytest

from benchmarks.peers import PEERS, MissingPeerError


@pytest.fixture(scope="session")
def started():
    """`started("mqtt")` is that protocol's peer, which the tests share."""
    peers = {}

    def peer(protocol):
        if protocol not in peers:
            try:
                peers[protocol] = stack.enter_context(closing(PEERS[protocol](points=600)))
            except MissingPeerError as error:
                pytest.skip(f"{error}; .ci/run installs it")
        if peers[protocol].process is None:
            peers[protocol].start()
        return peers[protocol]

    with ExitStack() as stack:
        yield peer


@pytest.fixture
def until():
    def wait(condition, meanwhile=lambda: None):
        deadline = time.monotonic() + 30
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never came about"
            meanwhile()
            time.sleep(0.03)
        return found

    return wait
