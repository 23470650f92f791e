"""`windcommit solve`"""

import json
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daemon.cli.options import HtmlOption, check_writable, positive
from daemon.cli.terminal import tell
from daemon.common.errors import InvalidPlanError, UsageError
from daemon.presentation.wording import describe_cost

if TYPE_CHECKING:
    from solver import Case, Finding, Progress, Result, Schedule

MAX_DEFAULT_WORKERS = 8
MAX_TOLD_FINDINGS = 10


def solve(
    case_file: Annotated[Path, typer.Argument(metavar="CASE.json")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: standard output.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", max=10**6, callback=positive, help="For the search.")
    ] = 10.0,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1)] = 0,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=1024,
            help=f"Worker processes. Default: one a core, up to {MAX_DEFAULT_WORKERS}.",
        ),
    ] = None,
    variant: Annotated[
        list[str] | None,
        typer.Option(metavar="V", help="pso, psoc, cpso or npso; may be repeated. Default: all."),
    ] = None,
    swarm_only: Annotated[
        bool, typer.Option("--swarm-only", help="Use no mixed-integer solver.")
    ] = False,
    html: HtmlOption = None,
) -> None:
    """Solve one case, and write its schedule as JSON. Ctrl-C keeps the best so far."""
    check_writable(out)
    check_writable(html)

    import solver
    from daemon.workers import LocalWorkers, usable_cores
    from daemon.workers.warm_up import start_local_workers

    variants = _known_variants(variant or [], solver.VARIANTS)
    settings = solver.Settings(
        time_limit_s=time_limit, seed=seed, variants=variants, swarm_only=swarm_only
    )
    case = solver.read_case(case_file)
    count = min(usable_cores(), MAX_DEFAULT_WORKERS) if workers is None else workers
    with closing(LocalWorkers(count)) as pool:
        start_local_workers(pool)
        with _progress_line(time_limit) as on_progress, _stop_on_interrupt() as should_stop:
            result = solver.solve(
                case, settings, workers=pool, on_progress=on_progress, should_stop=should_stop
            )
    _write_result(case, result, out)
    if html:
        from daemon.web import write_report

        write_report(html, case, result.schedule, title=case_file.stem, restarts=result.restarts)


def _known_variants(asked: list[str], known: tuple[str, ...]) -> tuple[Any, ...]:
    variants = tuple(dict.fromkeys(name.lower() for name in asked))
    if unknown := [name for name in variants if name not in known]:
        raise UsageError(f"--variant: {unknown[0]!r} is not one of {', '.join(known)}")
    return variants or known


@contextmanager
def _progress_line(time_limit_s: float) -> Iterator[Callable[["Progress"], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console

    def update(progress: "Progress") -> None:
        parts = [f"{progress.elapsed_s:.1f} of {time_limit_s:g} s", f"{progress.restarts} restarts"]
        for name, value in (("cost", progress.cost), ("lower bound", progress.lower_bound)):
            if value is not None:
                parts.append(f"{name} {value:,.2f}")
        status.update(", ".join(parts))

    with Console(stderr=True, highlight=False).status("Searching") as status:
        yield update


@contextmanager
def _stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C ends the search in order, and a second ends the program."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield lambda: signal.getsignal(signal.SIGINT) is not stop
    finally:
        signal.signal(signal.SIGINT, before)


def _write_result(case: "Case", result: "Result", out: Path | None) -> None:
    from daemon.presentation.proof import proof_of
    from solver import explain, schedule_to_json, validate

    schedule = result.schedule
    if violations := validate(case, schedule):
        raise InvalidPlanError(f"the solver's schedule breaks a rule: {violations[0]}")
    findings = explain(case, schedule)
    document = {
        **schedule_to_json(schedule),
        "findings": [asdict(finding) for finding in findings],
        "restarts": [asdict(restart) for restart in result.restarts],
        "winner": result.winner.variant if result.winner else None,
        "seconds": result.seconds,
    }
    if out:
        out.write_text(json.dumps(document) + "\n", encoding="utf-8")
    else:
        print(json.dumps(document))
    cost = describe_cost(schedule.cost, schedule.gap)
    tell(f"Solved in {result.seconds:.1f} s with {len(result.restarts)} swarm restarts: {cost}")
    if case.rules or case.reserve_products:
        _tell_rules(case, schedule)
    if schedule.shortfall_mw:
        _tell_shortfalls(case, [each for each in findings if each.kind in schedule.shortfall_mw])
        for figure in proof_of(case, schedule, ""):
            tell(f"{figure.label}: {figure.value} ({figure.note})")


def _tell_rules(case: "Case", schedule: "Schedule") -> None:
    from daemon.presentation.parts import Style
    from daemon.presentation.topics import CostsTopic, Rules
    from daemon.presentation.undated import NEVER
    from daemon.records.plan import Plan

    plan = Plan(start=NEVER, ran_at=NEVER, seconds=0.0, case=case, schedule=schedule)
    for figure in Rules(plan, Style()).figures():
        tell(f"{figure.label}: {figure.value.lower()} ({figure.note})")
    for table in CostsTopic(plan, Style()).tables():
        tell(f"{table.title}: {'; '.join(' '.join(row).lower() for row in table.rows[:-1])}")


def _tell_shortfalls(case: "Case", findings: list["Finding"]) -> None:
    noun = "Hour" if case.step_minutes == 60 else "Step"
    for finding in findings[:MAX_TOLD_FINDINGS]:
        tell(f"{noun} {finding.hour + 1}: {finding.text}")
    if (others := len(findings) - MAX_TOLD_FINDINGS) > 0:
        tell(f"{others} more shortfalls are in the schedule's `findings`")
