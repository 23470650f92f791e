"""`windcommit check`"""

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption
from daemon.common.clock import system_clock
from daemon.common.errors import ConfigError
from daemon.presentation.wording import printable


def check(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Read all of a site's input, and report all that is wrong."""
    from daemon.inspection import inspect_site

    report = inspect_site(config, system_clock())
    for line in report.found:
        print(printable(line))
    for line in report.warnings:
        print(printable(f"Warning: {line}"))
    if report.problems:
        raise ConfigError("\n".join(report.problems))
    print("No problems found.")
