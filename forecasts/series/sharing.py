"""Sources that read columns of the same file in one run parse it once between them."""

import threading
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

_FILES_KEPT = 16
_Parsed = TypeVar("_Parsed")


class SharedParses:
    """What one run's threads have parsed. It goes with the run, and so does its memory."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entry = lru_cache(_FILES_KEPT)(
            lambda parse, *arguments: (threading.Lock(), cache(partial(parse, *arguments)))
        )

    def use_in_this_thread(self) -> None:
        _shared.set(self)

    def result(self, *call: Hashable) -> Any:
        with self._lock:
            lock, parse = self._entry(*call)
        with lock:
            return parse()


_shared: ContextVar[SharedParses | None] = ContextVar("shared_parses", default=None)


def parsed_once(parse: Callable[..., _Parsed], *arguments: Hashable) -> _Parsed:
    shared = _shared.get()
    return shared.result(parse, *arguments) if shared else parse(*arguments)
