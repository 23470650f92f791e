"""Plans as files: one pair for each run, and `latest.csv` and `latest.json`."""

import json
import re
from contextlib import suppress
from pathlib import Path

from daemon.common.errors import PublishError
from daemon.common.files import replacing
from daemon.config import Config
from daemon.presentation.exports import plan_to_csv, plan_to_json
from daemon.records.plan import Plan

_OUR_FILE = re.compile(r"plan-\d{8}T\d{4}Z-run-\d+\.json")


def plan_name(plan: Plan) -> str:
    return f"plan-{plan.start:%Y%m%dT%H%M}Z-run-{plan.id}"


def plan_as_json(plan: Plan) -> bytes:
    return json.dumps(plan_to_json(plan), separators=(",", ":")).encode()


def write_plan(plan: Plan, config: Config) -> None:
    folder = config.publish.folder
    assert folder
    # The JSON comes second, so that whoever waits for it finds the CSV too.
    contents = {"csv": plan_to_csv(plan).encode(errors="replace"), "json": plan_as_json(plan)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (plan_name(plan), "latest"):
            for suffix, content in contents.items():
                with replacing(folder / f"{name}.{suffix}") as draft:
                    draft.write_bytes(content)
        if config.publish.keep_plans:
            _remove_oldest(folder, config.publish.keep_plans)
    except OSError as error:
        raise PublishError(f"{error.filename or folder}: {error.strerror}") from None


def _remove_oldest(folder: Path, keep: int) -> None:
    """A receiver may be taking files away meanwhile."""
    written = {}
    for path in folder.iterdir():
        if _OUR_FILE.fullmatch(path.name):
            with suppress(FileNotFoundError):
                written[path] = (path.stat().st_mtime_ns, path.name)
    for path in sorted(written, key=written.__getitem__)[:-keep]:
        path.with_suffix(".csv").unlink(missing_ok=True)
        path.unlink(missing_ok=True)
