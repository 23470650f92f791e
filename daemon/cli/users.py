"""`windcommit user`"""

import getpass
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption
from daemon.cli.terminal import tell
from daemon.common.clock import system_clock
from daemon.common.errors import UsageError

if TYPE_CHECKING:
    from daemon.actions.users import Users

user = typer.Typer(name="user", help="Who may sign in to the page and the API.")
Name = Annotated[str, typer.Argument(metavar="NAME")]


def terminal_user() -> str:
    """Whoever may write the database may act, under the name of their login."""
    try:
        login = os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        login = str(os.getuid())
    return f"terminal:{login}".encode(errors="replace").decode()


def _users(config: Path) -> "Users":
    from daemon.actions.users import Users
    from daemon.cli.basics import read_basics

    return Users(read_basics(config).state_dir, system_clock)


@user.command()
def add(
    name: Name,
    role: Annotated[Literal["viewer", "operator"], typer.Option(help="Only an operator can act.")],
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
    no_password: Annotated[
        bool, typer.Option("--no-password", help="For a program, or for single sign-on.")
    ] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Add a user, or give one a new role and password."""
    users, password = _users(config), None
    if password_stdin:
        password = sys.stdin.readline().rstrip("\r\n")
    elif not no_password and sys.stdin.isatty():
        password = getpass.getpass()
        if getpass.getpass("The same again: ") != password:
            raise UsageError("the two passwords differ")
    is_new = users.add(name, role, password, by=terminal_user())
    lack = ", with no password" * (password is None)
    print(f"{'Added' if is_new else 'Changed'} {name}, as {role}{lack}")


@user.command("list")
def list_users(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """List the users and their roles."""
    from daemon.presentation.tables import print_table

    if roles := _users(config).directory().roles:
        print_table(("User", "Role"), [list(each) for each in roles.items()], text_columns={0, 1})
    else:
        tell("No users, so the page is read-only.")


@user.command()
def remove(name: Name, config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Remove a user, with their sessions and tokens. The log keeps what they did."""
    _users(config).remove(name, by=terminal_user())
    print(f"Removed {name}")


@user.command()
def token(name: Name, config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Print a new token, with which a program acts as this user."""
    print(_users(config).new_token(name, by=terminal_user()))


@user.command()
def revoke(name: Name, config: ConfigOption = DEFAULT_CONFIG) -> None:
    """End all of a user's sessions and tokens."""
    _users(config).revoke(name, by=terminal_user())
    print(f"Ended the sessions and tokens of {name}")
