"""Write the tables of reference/metrics.md from the code. Run `python docs/generate_metrics.py`."""

import re
from pathlib import Path

from daemon.metrics.table import METRICS, parse

PAGE = Path(__file__).parent / "reference" / "metrics.md"


def with_tables(page: str) -> str:
    """The page, with the first table under each heading written anew."""
    for heading, rows in METRICS.items():
        lines = ["| Metric | Type | Labels | Meaning |", "| --- | --- | --- | --- |"]
        for declared, _, meaning in rows:
            name, kind, labels = parse(declared)
            listed = ",".join(f" `{label}`" for label in labels)
            lines.append(f"| `{name}` | {kind} |{listed} | {meaning} |")
        old = re.compile(r"(^\|.*\n)+", re.MULTILINE).search(page, page.index(f"## {heading}\n"))
        page = page[: old.start()] + "\n".join(lines) + "\n" + page[old.end() :]
    return page


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
