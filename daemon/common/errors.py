"""What can go wrong in the daemon. Each message is whole, and fit to show as it is."""


class DaemonError(Exception):
    """A failure that needs its message and no traceback."""


class ConfigError(DaemonError):
    """A config file that cannot be used as written."""


class UsageError(DaemonError):
    """A command that cannot be carried out as typed."""


class DatabaseError(DaemonError):
    """A database that is busy, full, damaged or from a newer version."""


class RunRefusedError(DaemonError):
    """A run for a time before the newest plan starts."""


class RunStoppedError(DaemonError):
    """A run that was given up because the daemon is ending, or must replan first."""


class InvalidPlanError(DaemonError):
    """A schedule that the validator did not pass."""


class PublishError(DaemonError):
    """A plan that did not reach its folder or its receiver, which may ask for a pause or an end."""

    def __init__(self, message: str, *, pause_s: float = 0.0, is_final: bool = False) -> None:
        super().__init__(message)
        self.pause_s, self.is_final = pause_s, is_final


class ListenError(DaemonError, ValueError):
    """The configured address cannot, or should not, be listened on."""
