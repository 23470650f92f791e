"""`windcommit backup` and `windcommit restore`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption, check_writable
from daemon.cli.terminal import tell
from daemon.common.clock import iso, system_clock
from daemon.common.names import some_of
from daemon.presentation.wording import printable

if TYPE_CHECKING:
    from daemon.backup.archive import Manifest

BackupFile = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(file: BackupFile, config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Save the database, the config and the plant's files, checked.

    It works beside a running daemon. Files of tokens and secrets are left out.
    """
    from daemon.backup import back_up_site
    from daemon.backup.contents import keys_with_secrets
    from daemon.common.config_file import read_toml

    check_writable(file)
    manifest = back_up_site(config, file, system_clock())
    names = some_of([config.name, *(saved.origin or saved.path for saved in manifest.files)])
    print(printable(f"Wrote and checked {file}: {_runs(manifest)}\nFiles: {names}"))
    for key in dict.fromkeys(keys_with_secrets(read_toml(config))):
        tell(f"Warning: `{key}` holds a password or a key, and so does {file}. Keep it private")


def restore(
    file: BackupFile,
    config: ConfigOption = DEFAULT_CONFIG,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a database or changed files, and keep the old.")
    ] = False,
    database_only: Annotated[
        bool, typer.Option("--store-only", help="Leave the config and the plant's files alone.")
    ] = False,
) -> None:
    """Bring a backup back, beside the config. Stop the daemon first."""
    from daemon.backup import restore_site

    done = restore_site(file, config, system_clock(), force=force, database_only=database_only)
    lines = [
        f"Restored and checked the backup of {iso(done.manifest.made_at)}: {_runs(done.manifest)}",
        f"Wrote: {some_of(map(str, done.written))}",
        *(f"Kept what was there as {path}" for path in done.set_aside),
    ]
    print(printable("\n".join(lines)))
    for path, origin in done.to_move.items():
        tell(f"Warning: {path} came from outside the site's folder. Copy it to {origin} yourself")


def _runs(manifest: "Manifest") -> str:
    newest = (
        f"the newest plan from {iso(manifest.newest_plan)}" if manifest.newest_plan else "no plan"
    )
    return f"{manifest.runs:,} run{'' if manifest.runs == 1 else 's'}, {newest}"
