"""A site in one zip file: its database, its config and the files that the config names."""

from daemon.backup.reading import restore_site
from daemon.backup.writing import back_up_site

__all__ = ["back_up_site", "restore_site"]
