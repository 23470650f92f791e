"""Users, their passwords, and the sessions and tokens by which they are known."""

import hashlib
import re
import secrets
import sqlite3
import time
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from daemon.actions.errors import NotFoundError, TooManyError
from daemon.common.clock import MINUTE, Clock, iso
from daemon.common.errors import UsageError
from daemon.database import DatabaseReader, events
from daemon.records.event import DAEMON_USER, Event

Role = Literal["viewer", "operator"]

LEAST_PASSWORD_CHARACTERS = 8
FAILURES_COUNT_FOR = 15 * MINUTE
# By address, so that a stranger cannot lock an operator out of the control room.
MAX_FAILURES_OF_A_NAME, MAX_FAILURES_OF_AN_ADDRESS = 5, 30
_NAME = re.compile(r"[^\s:]([^:]{0,62}[^\s:])?")
_HASHER = PasswordHasher()


class Directory(NamedTuple):
    """`credentials` has the user and the expiry of each session and token, by its digest."""

    roles: dict[str, Role]
    credentials: dict[str, tuple[str, str | None]]

    def holder(self, secret: str, now: datetime) -> str | None:
        user, expires = self.credentials.get(_digest(secret), (None, None))
        return user if expires is None or iso(now) < expires else None


class Users:
    """Each change is logged, as made `by` somebody. Only digests of secrets are stored."""

    def __init__(self, state_dir: Path, clock: Clock) -> None:
        self._state_dir, self._clock = state_dir, clock
        self._reader = DatabaseReader(state_dir)
        self._failures: list[tuple[float, str, str]] = []

    def directory(self) -> Directory:
        def read(db: sqlite3.Connection) -> Directory:
            roles = dict(db.execute("SELECT name, role FROM users ORDER BY name").fetchall())
            rows = db.execute("SELECT digest, user, expires FROM credentials")
            return Directory(roles, {digest: (user, expires) for digest, user, expires in rows})

        nobody = Directory({}, {})
        return self._reader.read(read, nobody, since_format=events.FORMAT, remember_as="users")

    def add(self, name: str, role: Role, password: str | None, *, by: str) -> bool:
        """Tell whether the user is new. If not, the role and password change, and sessions end."""
        if not (_NAME.fullmatch(name) and name.isprintable()):
            raise UsageError("a name has 1 to 64 characters, no colon, and no space at either end")
        if password is not None and len(password) < LEAST_PASSWORD_CHARACTERS:
            raise UsageError(f"a password needs at least {LEAST_PASSWORD_CHARACTERS} characters")
        hashed = password and _HASHER.hash(password.encode(errors="replace"))
        with events.writing(self._state_dir) as db:
            query = "UPDATE users SET role = ?, password_hash = ? WHERE name = ?"
            if is_new := not db.execute(query, (role, hashed, name)).rowcount:
                db.execute("INSERT INTO users VALUES (?, ?, ?)", (name, role, hashed))
            db.execute("DELETE FROM credentials WHERE user = ? AND expires NOT NULL", (name,))
            self._log(db, by, "user_added" if is_new else "user_changed", name, role=role)
        return is_new

    def remove(self, name: str, *, by: str) -> None:
        with events.writing(self._state_dir) as db:
            db.execute("DELETE FROM users WHERE name = ?", (_known(db, name),))
            self._log(db, by, "user_removed", name)

    def new_token(self, name: str, *, by: str) -> str:
        with events.writing(self._state_dir) as db:
            self._log(db, by, "token_made", _known(db, name))
            return _new_credential(db, name, None)

    def revoke(self, name: str, *, by: str) -> None:
        """End all of a user's sessions and tokens."""
        with events.writing(self._state_dir) as db:
            db.execute("DELETE FROM credentials WHERE user = ?", (_known(db, name),))
            self._log(db, by, "user_revoked", name)

    def sign_in(self, name: str, password: str, address: str, lasts: timedelta) -> str | None:
        """A new session's secret, or None for a wrong name or password. One call at a time."""
        self._refuse_guessing(name, address)
        query = "SELECT password_hash FROM users WHERE name = ?"
        row = self._reader.read(
            lambda db: db.execute(query, (name,)).fetchone(), None, since_format=events.FORMAT
        )
        try:
            # An unknown name takes as long as a known one.
            _HASHER.verify((row and row[0]) or _nobodys_hash(), password)
        except VerificationError:
            self._failures.append((time.monotonic(), address, name))
            with events.writing(self._state_dir) as db:
                # An unknown name may be a password, typed in the wrong field.
                self._log(db, DAEMON_USER, "sign_in_failed", row and name, address=address)
            return None
        self._failures = [each for each in self._failures if each[1:] != (address, name)]
        with events.writing(self._state_dir) as db:
            db.execute("DELETE FROM credentials WHERE expires <= ?", (iso(self._clock()),))
            self._log(db, _known(db, name), "signed_in", address=address)
            return _new_credential(db, name, iso(self._clock() + lasts))

    def note_proxys_sign_in(self, name: str, address: str) -> None:
        with events.writing(self._state_dir) as db:
            self._log(db, name, "signed_in", address=address, by="proxy")

    def sign_out(self, secret: str) -> None:
        with events.writing(self._state_dir) as db:
            query = "SELECT user FROM credentials WHERE digest = ?"
            if row := db.execute(query, (_digest(secret),)).fetchone():
                db.execute("DELETE FROM credentials WHERE digest = ?", (_digest(secret),))
                self._log(db, row[0], "signed_out")

    def _refuse_guessing(self, name: str, address: str) -> None:
        since_s = time.monotonic() - FAILURES_COUNT_FOR.total_seconds()
        self._failures = [each for each in self._failures if each[0] > since_s]
        from_there = [each for each in self._failures if each[1] == address]
        of_name = [each for each in from_there if each[2] == name]
        for failures, most in (
            (of_name, MAX_FAILURES_OF_A_NAME),
            (from_there, MAX_FAILURES_OF_AN_ADDRESS),
        ):
            if len(failures) >= most:
                wait_s = failures[-most][0] - since_s
                advice = f"too many failed sign-ins; try again in {wait_s // 60 + 1:.0f} min"
                raise TooManyError(advice, wait_s)

    def _log(
        self, db: sqlite3.Connection, user: str, action: str, of: str | None = None, **details: Any
    ) -> None:
        now = self._clock()
        events.add(db, Event(time=now, user=user, action=action, subject=of, details=details))


def _known(db: sqlite3.Connection, name: str) -> str:
    query = "SELECT 1 FROM users WHERE name = ?"
    if not (name.isprintable() and db.execute(query, (name,)).fetchone()):
        raise NotFoundError(f"there is no user {name!r}")
    return name


def _new_credential(db: sqlite3.Connection, name: str, expires: str | None) -> str:
    secret = secrets.token_hex(32)
    db.execute("INSERT INTO credentials VALUES (?, ?, ?)", (_digest(secret), name, expires))
    return secret


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@cache
def _nobodys_hash() -> str:
    return _HASHER.hash(secrets.token_hex(32))
