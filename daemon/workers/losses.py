"""When a job counts as lost, for every kind of worker."""

HUNG_FACTOR = 1.5
HUNG_GRACE_S = 5.0


class WorkerLostError(RuntimeError):
    """A job has no result because its worker died or hung, or Ray is gone."""


def hung_after_s(budget_s: float) -> float:
    return HUNG_FACTOR * budget_s + HUNG_GRACE_S
