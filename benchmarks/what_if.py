"""How long `what-if` takes from the shell, beside a `tick` of the same site on one core.

python -m benchmarks.what_if [--case CASE.json] [--time-limit S]
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.inputs import case_file
from benchmarks.latency import write_site
from benchmarks.rig import COMMAND
from solver import compile_kernels

AT = "2026-01-05T00:00Z"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--case", type=case_file, help="take its fleet; by default the island example"
    )
    parser.add_argument("--time-limit", type=float, default=60, help="with --case")
    options = parser.parse_args(namespace=argparse.Namespace(workers=0))
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.case:
            write_site(folder, options)
        else:
            timed(folder, "init", ".", "--example", "island")
        tick_s, _ = timed(folder, "tick", "--at", AT)
        thermal = json.loads(timed(folder, "show", "--format", "json")[1])["thermal"]
        busiest = max(thermal, key=lambda unit: sum(thermal[unit]["power"]))
        changes = [["--out", busiest], ["--load-scale", "1.05"], ["--wind-scale", "0.5"]]
        print(f"{len(thermal)} units. `tick` took {tick_s:.1f} s.\n")
        print("| Change | Seconds | Against `tick` | Cost, against the plan's | Proven gap |")
        print("| --- | ---: | ---: | ---: | ---: |")
        for change in changes + [["--out", "Cable"]] * (not options.case):
            seconds, text = timed(folder, "what-if", *change, "--format", "json")
            answer = json.loads(text)
            gap = "short" if (share := answer["schedule"]["gap"]) is None else f"{share:.3%}"
            extra = answer["cost"] / answer["base_cost"] - 1
            times = f"{seconds:.1f} | {seconds / tick_s:.2f}×"
            print(f"| `{' '.join(change)}` | {times} | {extra:+.2%} | {gap} |")


def timed(folder: Path, *arguments: str) -> tuple[float, str]:
    began_s = time.perf_counter()
    done = subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return time.perf_counter() - began_s, done.stdout


if __name__ == "__main__":
    main()
