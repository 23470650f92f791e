"""What runs in each Ray actor.

This module is sent to the nodes as code, so that one without windcommit can say so.
It may import only the standard library at the top.
"""

import pickle
import socket
import traceback
from importlib import metadata


def installed_version() -> str | None:
    try:
        return metadata.version("windcommit")
    except metadata.PackageNotFoundError:
        return None


class Solver:
    """Keeps the kernels loaded between jobs, and no other state."""

    def prepare(self, version: str | None) -> str | None:
        """Load the kernels, or return why this node cannot take the daemon's jobs."""
        found = installed_version()
        if found != version:
            has = f"has windcommit {found}" if found else "does not have windcommit installed"
            return f"node {socket.gethostname()} {has}; install windcommit {version} on every node"
        import solver

        solver.compile_kernels()
        return None

    def run(self, call: bytes) -> tuple[bool, bytes]:
        """Whether the job raised, and its exception or result."""
        try:
            return False, pickle.dumps(pickle.loads(call)())
        except Exception as error:
            error.add_note(f"On the Ray worker:\n{traceback.format_exc()}")
            return True, pickle.dumps(error)

    def ping(self) -> None:
        """Fails once the actor is dead."""
