"""Use the `windcommit` that is installed beside this Python, as a new user would.

CI runs this on the lowest versions that pyproject.toml allows.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

import httpx

WINDCOMMIT = Path(sys.executable).with_name("windcommit")
COMMANDS = ("check", "tick", "show --html plan.html", "show --format csv", "history")
ROUTES = ("", "readyz", "api/plan", "page/status", "metrics")
PATIENCE_S = 600


def main() -> None:
    template = Path(str(files("daemon") / "template"))
    # An example with links needs the optional extras and its servers. The tests run that one.
    configs = [p for p in template.glob("*/config.toml") if "[[scada]]" not in p.read_text()]
    examples = [["--example", path.parent.name] for path in configs]
    with tempfile.TemporaryDirectory() as folder:
        for number, example in enumerate([[], *examples]):
            site = Path(folder, str(number))
            call(Path(folder), "init", str(site), *example)
            shorten_search(site / "config.toml")
            for command in COMMANDS:
                call(site, *command.split())
        plain_site = Path(folder, "0")
        (plain_site / "load.csv").write_text("time,mw\n2026-01-05T00:00Z,5\n2026-01-05T01:00Z,6\n")
        call(plain_site, "forecast", "load.csv", "--kind", "load")
        run_daemon(plain_site)
    print("The product starts, plans and serves its page.")


def call(folder: Path, *arguments: str) -> None:
    done = subprocess.run([WINDCOMMIT, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"`windcommit {' '.join(arguments)}` failed:\n{done.stdout}{done.stderr}")


def shorten_search(config: Path) -> None:
    text = re.sub(r"^time_limit_s .*\n", "", config.read_text("utf-8"), flags=re.M)
    text = text.replace("[solver]\n", "[solver]\ntime_limit_s = 3\n").replace(":9464", ":0")
    config.write_text(text, "utf-8")


def run_daemon(site: Path) -> None:
    log = site / "log"
    with log.open("w") as output:
        daemon = subprocess.Popen([WINDCOMMIT, "run"], cwd=site, stderr=output)

    def wait_for(condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            if daemon.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"The daemon ended, or got no further:\n{log.read_text()}")
            time.sleep(0.5)

    try:
        wait_for(lambda: re.search(r"Run \d+ (planned|failed)|failed:", log.read_text()))
        url = re.findall(r"http://\S+/", log.read_text())[0]
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as http:
            wait_for(lambda: "windcommit_workers_alive 2" in http.get("metrics").text)
            for route in ROUTES:
                http.get(route).raise_for_status()
    finally:
        daemon.terminate()
        status = daemon.wait()
    if status or re.search(r"\bERROR\b", log.read_text()):
        sys.exit(f"The daemon ended with status {status}:\n{log.read_text()}")


if __name__ == "__main__":
    main()
