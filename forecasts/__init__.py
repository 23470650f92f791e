"""Files and services in, UTC series of load, available power, prices and limits out.

The public names are in `__init__.pyi`. Each is imported at its first use, so that reading a
stored forecast does not wait for pandas and httpx.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
