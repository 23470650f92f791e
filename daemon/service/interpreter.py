"""Sharing one Python interpreter between a run and the requests that come meanwhile."""

import gc
import sys
import time

# A request lets go of the GIL many times, and waits this long for it each time. Python's is 5 ms.
SWITCH_INTERVAL_S = 0.0002
FULL_COLLECTION_S = 60.0


class Interpreter:
    """A full garbage collection stops every thread, and a large fleet's run would set off half a
    dozen. So they go by the clock instead, and pass over all that was imported at the start.
    """

    def __init__(self) -> None:
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        gc.freeze()
        gc.set_threshold(*gc.get_threshold()[:2], 2**30)
        self._collected_at_s = time.monotonic()

    def collect_if_due(self) -> None:
        if time.monotonic() > self._collected_at_s + FULL_COLLECTION_S:
            gc.collect()
            self._collected_at_s = time.monotonic()
