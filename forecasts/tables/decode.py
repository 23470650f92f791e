"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re

import charset_normalizer

from forecasts.errors import HALF_WRITTEN, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "koi8_r"]
_USUAL_SIGNS = "°€£µ²³–—’“”·\xa0"
_SAMPLE_BYTES = 2**16


def decode(data: bytes, name: str) -> str:
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"{name}: is not valid {error.encoding}; {HALF_WRITTEN}") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        text = data.decode(_code_page(data), errors="replace")
    if text.endswith("\0"):
        raise InputError(f"{name}: ends in null bytes; {HALF_WRITTEN}")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"{name}: is not text, a workbook, or an archive of these")
    # Byte-order marks also turn up inside files that were joined; Ctrl-Z ends files from DOS.
    text = text.replace("\ufeff", "").replace("\u200b", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name}: is empty; {HALF_WRITTEN}")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _code_page(data: bytes) -> str:
    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    evidence = b"\n".join(dict.fromkeys(lines))
    if re.search(rb"[\x80-\xff]{4}", evidence):
        guess = charset_normalizer.from_bytes(evidence, cp_isolation=_OTHER_SCRIPTS).best()
        if guess:
            return guess.encoding
    # A few accents are too little for statistics: take the first page that makes them letters.
    return min(_WESTERN, key=lambda page: _oddities(evidence.decode(page, errors="replace")))


def _oddities(text: str) -> int:
    return sum(
        not (char.isalpha() or char in _USUAL_SIGNS) or (char.isupper() and before.islower())
        for before, char in zip(f" {text}", text, strict=False)
        if not char.isascii()
    )
