"""The child process that talks to Ray: `python -m daemon.workers.driver SOCKET_FD FOLDER`.

Ray is imported late here, so that the process already watches the daemon while Ray loads.
"""

import os
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NoReturn
from urllib.parse import urlsplit

from daemon.workers import sandbox
from daemon.workers.cores import usable_cores
from daemon.workers.messages import LOCAL, Connect, Gone

REACH_TIMEOUT_S = 5.0
CLEAR_UP = "--clear-up"


def main(socket_fd: int, folder: Path) -> NoReturn:
    daemon = Connection(socket_fd)
    events: SimpleQueue[Any] = SimpleQueue()
    listener = threading.Thread(target=listen, args=(daemon, events, folder))
    listener.start()
    connect: Connect = events.get()

    from daemon.workers.supervisor import ActorSupervisor, describe

    try:
        if connect.address == LOCAL:
            start_private_ray(connect, folder)
        else:
            join_cluster(connect.address)
        ActorSupervisor(connect.count, events, daemon.send).serve()
    except Exception as error:
        with suppress(OSError):
            daemon.send(Gone(f"ray_address {connect.address!r}: {describe(error)}"))
    # The daemon now ends this process or, if it is dead, the listener does.
    listener.join()
    sys.exit(1)


def listen(daemon: Connection, events: SimpleQueue[Any], folder: Path) -> NoReturn:
    """Pass on the daemon's requests. If it dies, even by `kill -9`, clear up in its place."""
    with suppress(EOFError, OSError):
        while True:
            events.put(daemon.recv())
    # Becoming a new program stops every other thread, which may be in the middle of starting Ray.
    os.execv(sys.executable, [sys.executable, "-m", __spec__.name, CLEAR_UP, str(folder)])


def start_private_ray(connect: Connect, folder: Path) -> None:
    import ray
    from ray._private.node import Node

    # `ray.init` has no switch for the autoscaler, the usage reporter and the log forwarder. One
    # private node needs none of them, and they take half of its start-up time and 250 MB.
    for helper in ("start_monitor", "start_api_server", "start_log_monitor"):
        setattr(Node, helper, lambda *_, **__: None)
    ray.init(
        address=LOCAL,
        num_cpus=usable_cores() if connect.count == "auto" else connect.count,
        num_gpus=0,
        include_dashboard=False,
        log_to_driver=False,
        object_store_memory=sandbox.OBJECT_STORE_BYTES,
        _temp_dir=str(folder),
    )


def join_cluster(address: str) -> None:
    import ray

    # Ray retries a closed port for minutes, and a run should not wait for that.
    target = urlsplit(address if "://" in address else f"//{address}")
    if target.port:
        socket.create_connection((target.hostname, target.port), REACH_TIMEOUT_S).close()
    ray.init(address=address, log_to_driver=False, runtime_env={"env_vars": sandbox.FOR_WORKERS})


if __name__ == "__main__":
    if sys.argv[1] == CLEAR_UP:
        sandbox.clear(os.getpid(), Path(sys.argv[2]))
    else:
        main(int(sys.argv[1]), Path(sys.argv[2]))
