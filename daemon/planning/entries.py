"""What operators have entered, as a run takes it. One that no longer fits the site fails no run."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from daemon.plant.corrections import CorrectionInput
from daemon.plant.inputs import FieldError
from daemon.plant.instructions import InstructionInput
from daemon.plant.outages import OutageInput
from daemon.plant.resources import Resources
from daemon.records.event import Event
from daemon.records.orders import OrderChange
from daemon.records.plant_status import Instruction, Outage


def entered_outages(
    entries: Iterable[Event], resources: Resources, since: datetime, doubts: list[str]
) -> Iterator[Outage]:
    for event in _of_kind(entries, "outage", since):
        try:
            outage = OutageInput.from_keys(event.details).to_outage(resources)
            yield replace(outage, entry=event.entry, user=event.user)
        except FieldError as error:
            doubts.append(f"Outage {event.entry} does not count: {error.causes[0][1]}")


def entered_instructions(
    entries: Iterable[Event], resources: Resources, since: datetime
) -> Iterator[Instruction]:
    for event in _of_kind(entries, "instruction", since):
        instruction = InstructionInput.from_keys(event.details).to_instruction(resources)
        yield replace(instruction, entry=event.entry, user=event.user)


def entered_corrections(
    entries: Iterable[Event], since: datetime
) -> Iterator[tuple[Event, CorrectionInput]]:
    for event in _of_kind(entries, "correction", since):
        yield event, CorrectionInput.from_keys(event.details)


def entered_order_changes(entries: Iterable[Event], since: datetime) -> Iterator[OrderChange]:
    for event in _of_kind(entries, "start", since):
        time = event.details["online_at"]
        online_at = time and datetime.fromisoformat(time)
        yield OrderChange(event.subject or "", event.time, online_at, event.run)


def _of_kind(entries: Iterable[Event], kind: str, since: datetime) -> Iterator[Event]:
    return (event for event in entries if event.kind == kind and event.matters_after(since))
