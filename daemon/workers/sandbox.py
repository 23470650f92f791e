"""The folder, environment and process session that hold all that a Ray driver or node starts."""

import fcntl
import os
import secrets
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

FOLDER_PREFIX = "windcommit-ray-"
# Ray appends 64 bytes to its folder's path, and a socket's path holds 107.
MAX_FOLDER_BYTES = 43
# Ray probes cloud metadata addresses unless this file is in HOME.
BOOTSTRAP_FILE = "ray_bootstrap_config.yaml"
KILL_WAIT_S = 5.0
OBJECT_STORE_BYTES = 90 * 2**20

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
# Ray passes anything above 100 kB through its object store, which doubles a large fleet's job cost.
FOR_WORKERS = {**ONE_THREAD, "RAY_max_direct_call_object_size": str(2**22)}
NO_CALLS_HOME = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "none",
    "RAY_ENABLE_AUTO_CONNECT": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
# Ray runs for months, and nobody reads its statistics.
NO_BOOKKEEPING = {
    "RAY_enable_metrics_collection": "0",
    "RAY_event_stats": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_ROTATION_MAX_BYTES": str(2**22),
    "RAY_ROTATION_BACKUP_COUNT": "1",
}
# All that a node's jobs get to see. Beside the daemon, the rest would hold its tokens.
NODE_VARIABLES = ("RAY_", "NUMBA_", "PYTHON", "PATH", "LD_LIBRARY_PATH", "LANG", "LC_", "TMPDIR")


def claim_folder() -> tuple[Path, int]:
    """Make a private folder. It is in use for as long as the returned descriptor is open."""
    parent = Path(tempfile.gettempdir())
    if len(os.fsencode(parent / f"{FOLDER_PREFIX}12345678")) > MAX_FOLDER_BYTES:
        parent = Path("/tmp")
    _remove_abandoned_folders(parent)
    folder = Path(tempfile.mkdtemp(prefix=FOLDER_PREFIX, dir=parent))
    claim = os.open(folder, os.O_RDONLY)
    fcntl.flock(claim, fcntl.LOCK_EX)
    (folder / BOOTSTRAP_FILE).write_text("{}")
    return folder, claim


def _remove_abandoned_folders(parent: Path) -> None:
    """Remove what was left when a daemon and its driver died together, as in a power cut."""
    # The bootstrap file is written after the lock is taken, so no new folder matches too early.
    for marker in list(parent.glob(f"{FOLDER_PREFIX}*/{BOOTSTRAP_FILE}")):
        with suppress(OSError):
            claim = os.open(marker.parent, os.O_RDONLY)
            try:
                fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if os.fstat(claim).st_uid == os.getuid():
                    shutil.rmtree(marker.parent)
            finally:
                os.close(claim)


def import_path() -> str:
    """The PYTHONPATH with which a child, in any folder, imports what this process does."""
    return os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)


def joining_environment() -> dict[str, str]:
    """For a driver on the user's cluster: HOME and the token stay the user's own."""
    paths = {
        name: str(Path(os.environ[name]).absolute())
        for name in ("NUMBA_CACHE_DIR", "RAY_AUTH_TOKEN_PATH")
        if os.environ.get(name)
    }
    return {**os.environ, **paths, **FOR_WORKERS, **NO_CALLS_HOME, "PYTHONPATH": import_path()}


def private_environment(folder: Path) -> dict[str, str]:
    """For a Ray of our own, which listens on loopback alone and needs a one-off token."""
    return {
        **joining_environment(),
        **NO_BOOKKEEPING,
        **_at_home_in(folder),
        # Nothing restarts a private control server, so there is no point in waiting for it.
        "RAY_gcs_rpc_server_reconnect_timeout_s": "3",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


def node_environment(folder: Path) -> dict[str, str]:
    """For a node of the user's cluster, who may tune Ray but cannot switch its token off."""
    inherited = joining_environment().items()
    return {
        **NO_BOOKKEEPING,
        # A head that was restarted knows none of its old nodes, so a long wait gains nothing.
        "RAY_gcs_rpc_server_reconnect_timeout_s": "20",
        **{name: value for name, value in inherited if name.startswith(NODE_VARIABLES)},
        **FOR_WORKERS,
        **_at_home_in(folder),
        **cluster_token_setting(),
        "RAY_AUTH_MODE": "token",
    }


def cluster_token_setting() -> dict[str, str]:
    """The variable that leads Ray to the user's token from any HOME. Empty if there is no token."""
    if token := os.environ.get("RAY_AUTH_TOKEN", "").strip():
        return {"RAY_AUTH_TOKEN": token}
    with suppress(OSError, RuntimeError):
        path = Path(os.environ.get("RAY_AUTH_TOKEN_PATH") or "~/.ray/auth_token").expanduser()
        if path.read_bytes().strip():
            return {"RAY_AUTH_TOKEN_PATH": str(path.absolute())}
    return {}


def joins_with_token() -> bool:
    return bool(cluster_token_setting()) and os.environ.get("RAY_AUTH_MODE") != "disabled"


def _at_home_in(folder: Path) -> dict[str, str]:
    return {
        "HOME": str(folder),
        # numba's cache is under the real HOME when the package's folder is read-only.
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"),  # noqa: PTH111
        "RAY_TMPDIR": str(folder),
    }


def clear(session_id: int, folder: Path) -> None:
    """Kill all that a driver or node started, and remove its folder. Ray has nothing to save."""
    deadline = time.monotonic() + KILL_WAIT_S
    while (members := session_members(session_id)) and time.monotonic() < deadline:
        for pid in members:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(0.01)
    shutil.rmtree(folder, ignore_errors=True)


def session_members(session_id: int) -> list[int]:
    # Ray's workers leave their process group, and outlive their parents, but keep their session.
    members = []
    for pid in set(psutil.pids()) - {0, os.getpid()}:
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == session_id and psutil.Process(pid).status() != "zombie":
                members.append(pid)
    return members
