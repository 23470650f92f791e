import logging
import signal
from types import SimpleNamespace

import pytest

from daemon.cli import main


@pytest.fixture
def windcommit(tmp_path, capsys, monkeypatch):
    """The command, in this process and in the test's folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.root, "handlers", [])
    handlers = {n: signal.getsignal(n) for n in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)}

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code, out=out, err=err)

    yield call
    for number, handler in handlers.items():
        signal.signal(number, handler)
