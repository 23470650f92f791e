"""The config of a running daemon: the file's last version that could be used."""

import logging
from pathlib import Path

from daemon.config import Config, read_config
from daemon.planning import Site
from daemon.run import RUN_FAILURES

log = logging.getLogger(__name__)


class LiveConfig:
    def __init__(self, path: Path, config: Config) -> None:
        self.config = config
        self.problem: str | None = None
        self._path = path

    def reload(self) -> None:
        old = self.config
        try:
            new = read_config(self._path)
            if new.fleet.file != old.fleet.file:
                Site.from_config(new).read_fleet()
        except RUN_FAILURES as error:
            if str(error) != self.problem:
                log.error("Keeping the old config: %s", error)
            self.problem = str(error)
            return
        self.config, self.problem = new, None
        if new != old:
            log.info("Took up the changes in %s", self._path)
        if (new.state_dir, new.http) != (old.state_dir, old.http):
            log.warning("`state_dir` and [http] keep their old values until the next start")
