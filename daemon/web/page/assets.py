"""The page's HTML and the files that it needs, either linked or all in one."""

import base64
import hashlib
import json
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import jinja2

from daemon.web.documents import Document

PLOTLY = "plotly.min.js"
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# Plotly writes inline styles.
_BASE_POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; img-src 'self' data:"
_SERVED_POLICY = (
    "style-src 'self' 'unsafe-inline'; connect-src 'self'; script-src 'self' 'sha256-{digest}'"
)
_FILE_POLICY = "style-src data: 'unsafe-inline'; script-src data: 'sha256-{digest}'"


@cache
def assets() -> dict[str, Document]:
    """Every file by name. Plotly's script comes from the installed package."""
    ours = (files(__package__) / "static").iterdir()
    return {
        file.name: Document(file.read_bytes(), media_type)
        for file in (*ours, files("plotly") / "package_data" / PLOTLY)
        if (media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix))
    }


@cache
def served_page(template: str = "page.html", script: str = "live.js") -> Document:
    """The page for the daemon. Its links are relative, so it works under a proxy's prefix."""
    html = _render(template, script, lambda name: f"./static/{name}", _SERVED_POLICY)
    return Document(html.encode(), "text/html")


def standalone_page(template: str, script: str, title: str, report: dict[str, Any]) -> str:
    """A page with its data and every file inside it."""
    return _render(template, script, _data_url, _FILE_POLICY, title=title, report=report)


def _render(
    template: str, script: str, url_of: Callable[[str], str], policy: str, **content: Any
) -> str:
    # Scripts import each other by bare name, which this map turns into a link or the file itself.
    modules = {name: url_of(name) for name in assets() if name.endswith(".js") and name != PLOTLY}
    import_map = json.dumps({"imports": modules}, sort_keys=True)
    digest = base64.b64encode(hashlib.sha256(import_map.encode()).digest()).decode()
    loader = jinja2.PackageLoader(__package__, "")
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return templates.get_template(template).render(
        script=script,
        url_of=url_of,
        import_map=import_map,
        policy=f"{_BASE_POLICY}; {policy.format(digest=digest)}",
        **content,
    )


def _data_url(name: str) -> str:
    asset = assets()[name]
    return (
        f"data:{asset.media_type};charset=utf-8;base64,{base64.b64encode(asset.content).decode()}"
    )
