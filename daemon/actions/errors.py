"""Why an action is refused, apart from a bad field."""

from daemon.common.errors import UsageError
from daemon.records.event import Event


class NotFoundError(UsageError):
    """An entry, user or question that does not exist."""


class ClashError(UsageError):
    """An action that would undo or repeat another's. `current` is the entry as it stands."""

    def __init__(self, message: str, current: Event | None = None) -> None:
        super().__init__(message)
        self.current = current


class TooManyError(UsageError):
    """A request that may be made again after `wait_s`."""

    def __init__(self, message: str, wait_s: float) -> None:
        super().__init__(message)
        self.wait_s = wait_s
