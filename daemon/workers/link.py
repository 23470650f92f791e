"""The daemon's end of one Ray driver process, from its start to its removal."""

import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue

from daemon.workers import sandbox
from daemon.workers.messages import LOCAL, Connect, Gone, Report, Request

START_TIMEOUT_S = 120.0
SILENCE_TIMEOUT_S = 20.0


class DriverLink:
    """Starts a driver and passes its reports to `on_report`. The last one is always `Gone`."""

    def __init__(self, connect: Connect, on_report: Callable[[Report], None]) -> None:
        self._on_report = on_report
        self._outbox: SimpleQueue[Request | None] = SimpleQueue()
        self._outbox.put(connect)
        self._folder, self._claim = sandbox.claim_folder()
        self._socket, far_end = multiprocessing.Pipe()
        with far_end:
            self._process = self._start_driver(far_end.fileno(), connect.address)
        self._sender = threading.Thread(target=self._send_all, name="ray-send", daemon=True)
        self._receiver = threading.Thread(target=self._follow, name="ray-receive", daemon=True)
        self._sender.start()
        self._receiver.start()

    def send(self, request: Request) -> None:
        """Never blocks, even on a frozen driver."""
        self._outbox.put(request)

    def close(self) -> None:
        self._process.kill()
        self._receiver.join()

    def _start_driver(self, socket_fd: int, address: str) -> subprocess.Popen[bytes]:
        if address == LOCAL:
            environment = sandbox.private_environment(self._folder)
        else:
            environment = sandbox.joining_environment()
        return subprocess.Popen(
            [sys.executable, "-m", "daemon.workers.driver", str(socket_fd), self._folder],
            env=environment,
            cwd=self._folder,
            pass_fds=(socket_fd, self._claim),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def _send_all(self) -> None:
        with suppress(OSError):
            for request in iter(self._outbox.get, None):
                self._socket.send(request)

    def _follow(self) -> None:
        gone = self._relay_reports()
        sandbox.clear(self._process.pid, self._folder)
        self._process.wait()
        self._outbox.put(None)
        self._sender.join()
        self._socket.close()
        os.close(self._claim)
        self._on_report(gone)

    def _relay_reports(self) -> Gone:
        timeout_s = START_TIMEOUT_S
        try:
            while self._socket.poll(timeout_s):
                report = self._socket.recv()
                if isinstance(report, Gone):
                    return report
                self._on_report(report)
                timeout_s = SILENCE_TIMEOUT_S
        except (EOFError, OSError):
            return Gone("the connection to Ray ended")
        return Gone(f"Ray gave no answer for {timeout_s:g} s")
