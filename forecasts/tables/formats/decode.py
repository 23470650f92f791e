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
    # A few nulls pad a cell. More are a hole in the file, or no text at all.
    if "\0" * 64 in text or text.count("\0") > 2 + len(text) / 50 or text.startswith("%PDF"):
        raise InputError(f"{name}: holds binary data, and is no workbook or archive")
    text = plain_spaces(re.sub(r"\0+(?![\w.\0])", "", text)).removesuffix("\x1a")
    if "\0" in text:
        raise InputError(f"{name}: holds null bytes inside a cell")
    if not text or text.isspace():
        raise InputError(f"{name}: is empty; {HALF_WRITTEN}")
    return text


def plain_spaces(text: str) -> str:
    """Without invisible characters, such as the byte-order marks inside files that were joined."""
    if text.isascii():
        return text
    return re.sub("[\xa0\u2009\u202f]", " ", re.sub("[\ufeff\u200b\u200e]", "", text))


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
    lines = [line for line in data.splitlines() if not line.isascii()]
    evidence = b"\n".join(dict.fromkeys(lines))[:_SAMPLE_BYTES]
    as_utf8 = [char for char in evidence.decode(errors="replace") if not char.isascii()]
    if as_utf8.count("\ufffd") <= len(as_utf8) / 3:
        return "utf-8"  # With a stray byte, or cut inside a character.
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
