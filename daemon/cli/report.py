"""`windcommit report`"""

from typing import Annotated, Literal

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, HtmlOption, check_writable
from daemon.cli.show import parse_day
from daemon.common.clock import system_clock
from daemon.common.errors import UsageError
from daemon.presentation.tables import print_table
from daemon.presentation.wording import printable


def report(
    config: ConfigOption = DEFAULT_CONFIG,
    since: Annotated[
        str, typer.Option("--from", metavar="DAY", help="The first local day.")
    ] = "yesterday",
    until: Annotated[
        str | None, typer.Option(metavar="DAY", help="The last day. Default: the first.")
    ] = None,
    form: Annotated[Literal["table", "csv", "html"], typer.Option("--format")] = "table",
    html: HtmlOption = None,
) -> None:
    """Set planned against measured energy, cost, fuel and starts, by resource and day."""
    from daemon.config import read_config
    from daemon.database import DatabaseReader
    from daemon.planning import Site
    from daemon.presentation.outturn import conclusion, csv_lines, day_tables
    from daemon.presentation.parts import Style
    from daemon.questions.outturn import outturn
    from daemon.web.page.report import tables_page

    check_writable(html)
    keys, now = read_config(config), system_clock()
    style = Style(keys.timezone, keys.currency)
    first = parse_day(since, now, style, "--from")
    last = parse_day(until or since, now, style, "--until")
    if last < first:
        raise UsageError(f"--until: {last} is before {first}")
    found = outturn(Site.from_config(keys), DatabaseReader(keys.state_dir), first, last, now)
    sentences, tables = conclusion(found, style.currency), list(day_tables(found, style.currency))
    title = f"Planned and measured, {first} to {last}"
    if html:
        html.write_text(tables_page(title, sentences, tables), encoding="utf-8", errors="replace")
    if form == "html":
        print(tables_page(title, sentences, tables))
    elif form == "csv":
        print(*csv_lines(found), sep="\n")
    else:
        print(*map(printable, sentences), sep="\n")
        for table in tables:
            print(f"\n{table.title}")
            print_table(table.headers, table.rows, text_columns={0})
