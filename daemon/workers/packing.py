"""Jobs as bytes, with the problem that they share packed once.

A job that has a `problem` attribute travels without it, and without any of its arrays, which
variations of the problem may share. Nothing may change a problem once a job of it has been sent.
"""

import io
import pickle
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Packed:
    """`problem` is the same object for all jobs that share one, so a sender can tell it is sent."""

    call: bytes
    problem: bytes | None


class Packer:
    """The sending end. It remembers the last problem."""

    def __init__(self) -> None:
        self._parts: list[object] = [None]
        self._places: dict[int, int] = {}
        self._packed_parts = b""

    def pack(self, job: Callable[[], object]) -> Packed:
        problem = getattr(job, "problem", None)
        if problem is None:
            return Packed(pickle.dumps(job), None)
        if problem is not self._parts[0]:
            parts = [problem, *_arrays_in(problem)]
            self._packed_parts, self._parts = pickle.dumps(parts), parts
            self._places = {id(part): place for place, part in enumerate(parts)}
        return Packed(_dumps(job, lambda part: self._places.get(id(part))), self._packed_parts)


class Unpacker:
    """The worker's end."""

    def __init__(self) -> None:
        self._packed_parts = b""
        self._parts: list[object] = []

    def run(self, call: bytes, new_problem: bytes | None) -> tuple[bool, bytes]:
        """Whether the job raised, and its exception or result."""
        if new_problem is not None:
            self._packed_parts, self._parts = new_problem, []
        try:
            return False, pickle.dumps(_Reader(call, self._part).load()())
        except Exception as error:
            error.add_note(f"On the worker:\n{traceback.format_exc()}")
            return True, pickle.dumps(error)

    def _part(self, place: int) -> object:
        self._parts = self._parts or pickle.loads(self._packed_parts)
        return self._parts[place]


def finish(future: Future[Any], raised: bool, packed_outcome: bytes) -> None:
    try:
        outcome = pickle.loads(packed_outcome)
    except Exception as error:  # Unpickling can raise anything, and must cost one job alone.
        future.set_exception(error)
        return
    if raised:
        future.set_exception(outcome)
    else:
        future.set_result(outcome)


def _arrays_in(problem: object) -> list[object]:
    arrays: dict[int, object] = {}

    def note_array(part: object) -> int | None:
        if not hasattr(type(part), "__array_interface__"):
            return None
        arrays[id(part)] = part
        return 0

    _dumps(problem, note_array)
    return list(arrays.values())


class _Reader(pickle.Unpickler):
    def __init__(self, content: bytes, part_at: Callable[[int], object]) -> None:
        super().__init__(io.BytesIO(content))
        self._part_at = part_at

    def persistent_load(self, place: int) -> object:
        return self._part_at(place)


def _dumps(value: object, place_of: Callable[[object], int | None]) -> bytes:
    """Pickle a value, with a number in place of each part for which `place_of` gives one."""

    class Writer(pickle.Pickler):
        def persistent_id(self, part: object) -> int | None:
            return place_of(part)

    Writer(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()
