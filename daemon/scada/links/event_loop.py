"""Calling the libraries that are asynchronous from threads that are not."""

import asyncio
import threading
from collections.abc import Coroutine
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")


def run_async(purpose: str, work: Coroutine[Any, Any, T], timeout_s: float) -> T:
    """Run on an event loop that goes on between calls. Each purpose has its own."""
    limited = asyncio.wait_for(work, timeout_s)
    return asyncio.run_coroutine_threadsafe(limited, _event_loop(purpose)).result()


@cache
def _event_loop(purpose: str) -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(lambda *_: None)  # The next call fails, and tells why.
    threading.Thread(target=loop.run_forever, name=purpose, daemon=True).start()
    return loop
