"""What `check` reports: a site's input, read as the next run would read it."""

from daemon.inspection.site import Report, inspect_site

__all__ = ["Report", "inspect_site"]
