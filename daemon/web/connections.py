"""Bounds on clients' connections, which must never use up the files that a run needs."""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

REQUEST_DEADLINE_S = 10.0
MAX_CONNECTIONS = 200
BACKLOG = 128  # A few batches of this size are accepted before the cap can act on them.


class BoundedProtocol(H11Protocol):
    """A request must arrive in time. At the cap, the connection idle for longest makes room."""

    _deadline: asyncio.TimerHandle

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        others = [each for each in self.connections if isinstance(each, BoundedProtocol)]
        if len(others) >= MAX_CONNECTIONS:
            oldest = min(others, key=lambda each: (each._is_answering, each._deadline.when()))
            self.connections.discard(oldest)
            oldest.transport.abort()
        super().connection_made(transport)
        self._await_request()

    def on_response_complete(self) -> None:
        self._deadline.cancel()
        self._await_request()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    @property
    def _is_answering(self) -> bool:
        is_at_work = self.cycle is not None and not self.cycle.response_complete
        return is_at_work or self.transport.get_write_buffer_size() > 0

    def _await_request(self) -> None:
        self._deadline = self.loop.call_later(REQUEST_DEADLINE_S, self._end_if_idle)

    def _end_if_idle(self) -> None:
        if self._is_answering:
            self._await_request()
        else:
            self.transport.close()
