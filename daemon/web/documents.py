"""Replies that never change once made, so they are compressed once and revalidated by tag."""

import gzip
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from fastapi import Request, Response


@dataclass(frozen=True)
class Document:
    content: bytes
    media_type: str
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_json(cls, data: Any) -> Self:
        return cls(json.dumps(data, separators=(",", ":")).encode(), "application/json")

    @cached_property
    def _tag(self) -> str:
        return f'"{hashlib.sha256(self.content).hexdigest()[:24]}"'

    @cached_property
    def _compressed(self) -> bytes:
        return gzip.compress(self.content, compresslevel=3)

    def reply(self, request: Request) -> Response:
        headers = {
            "Cache-Control": "private, no-cache",
            "ETag": f"W/{self._tag}",
            "Vary": "Accept-Encoding",
            "X-Content-Type-Options": "nosniff",
            **self.headers,
        }
        if self._tag in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        if "gzip" in request.headers.get("accept-encoding", ""):
            headers["Content-Encoding"] = "gzip"
            return Response(self._compressed, headers=headers, media_type=self.media_type)
        return Response(self.content, headers=headers, media_type=self.media_type)
