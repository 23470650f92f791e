"""What runs in each Ray actor.

This module is sent to the nodes as code, so that one without windcommit can say so.
It may import only the standard library at the top.
"""

import socket
from importlib import metadata


def installed_version() -> str | None:
    try:
        return metadata.version("windcommit")
    except metadata.PackageNotFoundError:
        return None


class SolverActor:
    """Keeps the kernels and the last problem loaded between jobs."""

    def prepare(self, version: str | None) -> str | None:
        """Load the kernels, or return why this node cannot take the daemon's jobs."""
        found = installed_version()
        if found != version:
            has = f"has windcommit {found}" if found else "does not have windcommit installed"
            return f"node {socket.gethostname()} {has}; install windcommit {version} on every node"
        import solver
        from daemon.workers.packing import Unpacker

        solver.compile_kernels()
        self._unpacker = Unpacker()
        return None

    def run(self, call: bytes, new_problem: bytes | None) -> tuple[bool, bytes]:
        return self._unpacker.run(call, new_problem)

    def ping(self) -> None:
        """Fails once the actor is dead."""
