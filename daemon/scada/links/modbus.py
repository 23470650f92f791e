"""A controller or gateway that speaks Modbus TCP, through pymodbus. It is only ever read."""

import re
import socket
import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from daemon.scada.links.interface import LinkError, LinkSetup, Sample
from daemon.scada.points import Point
from forecasts import InputError

_MOST_PER_REQUEST = 125  # registers, by the protocol
_ADDRESS = re.compile(r"(?:(holding|input|coil|discrete):)?(\d{1,5})(?:\.(\d|1[0-5]))?", re.I)
_TYPES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_IS_LOW_FIRST = {"": False, "big": False, "high": False, "little": True, "low": True}
_ILLEGAL_ADDRESS, _ILLEGAL_COUNT = 2, 3
_EXCEPTIONS = {1: "illegal function", 4: "device failure", 6: "busy", 11: "no device answers"}


class _Span(NamedTuple):
    """Where a point lies, and how it is packed."""

    table: str
    first: int
    end: int
    code: str
    bit: int | None
    point: Point


class Reader:
    def __init__(self, setup: LinkSetup) -> None:
        parts, timeout_s = urlsplit(setup.config.url), setup.config.timeout_s
        if not (unit := parts.path.strip("/") or "1").isdecimal() or int(unit) > 255:
            raise LinkError("the address may end in a unit id from 0 to 255, and nothing else")
        self._unit, self._clock = int(unit), setup.clock
        self._requests = _joined(map(_span, setup.points))
        host, port = parts.hostname or "", parts.port or 502
        self._client = ModbusTcpClient(host, port=port, timeout=timeout_s, retries=0)
        # Its own `connect` does not tell why it failed.
        self._client.socket = socket.create_connection((host, port), timeout_s)

    def read(self, since_s: float) -> list[Sample]:
        samples, now_s = list[Sample](), self._clock().timestamp()
        waiting, self._requests = self._requests, []
        while waiting:
            spans = waiting.pop()
            if (words := self._words(spans)) is not None:
                samples += (
                    _sample(span, words[span.first - spans[0].first :], now_s) for span in spans
                )
            elif len(spans) > 1:  # Find the one that is refused, or a length that is not.
                waiting += (spans[: len(spans) // 2], spans[len(spans) // 2 :])
                continue
            else:
                fault = "the device has no such address. They count from 0, so 40001 is 0"
                samples.append(Sample(spans[0].point, now_s, None, fault))
            self._requests.append(spans)
        return samples

    def close(self) -> None:
        self._client.close()

    def _words(self, spans: Sequence[_Span]) -> Sequence[int] | None:
        client, table, first = self._client, spans[0].table, spans[0].first
        count = max(span.end for span in spans) - first
        read = {
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
        }[table]
        try:
            answer = read(first, count=count, device_id=self._unit)
        except ModbusException:
            raise LinkError("the device closed the connection, or gave no Modbus answer") from None
        if answer.isError():
            if (code := answer.exception_code) in (_ILLEGAL_ADDRESS, _ILLEGAL_COUNT):
                return None
            raise LinkError(f"Modbus exception {code}, {_EXCEPTIONS.get(code, 'a refusal')}")
        words = answer.registers if table in ("holding", "input") else answer.bits
        if len(words) < count:
            raise LinkError("the device's answer is too short")
        return words


def _span(point: Point) -> _Span:
    address, code = _ADDRESS.fullmatch(point.address), _TYPES.get(point.type or "int16")
    if code is None:
        raise InputError(f"{point.place}: the type should be one of {', '.join(_TYPES)}")
    if point.word_order not in _IS_LOW_FIRST:
        raise InputError(f"{point.place}: the word order should be big or little")
    if address is None or (end := int(address[2]) + struct.calcsize(f">{code}") // 2) > 2**16:
        raise InputError(f"{point.place}: write an address such as 100, input:100 or coil:7")
    table, bit = (address[1] or "holding").lower(), int(address[3]) if address[3] else None
    return _Span(table, int(address[2]), end, code, bit, point)


def _joined(spans: Iterable[_Span]) -> list[list[_Span]]:
    """Neighbours share a request. A gap is never read, since a device may refuse it."""
    requests: list[list[_Span]] = []
    for span in sorted(spans, key=lambda span: span[:3]):
        last = requests[-1] if requests else None
        is_next = last and last[0].table == span.table and span.first <= last[-1].end
        if last and is_next and span.end - last[0].first <= _MOST_PER_REQUEST:
            last.append(span)
        else:
            requests.append([span])
    return requests


def _sample(span: _Span, words: Sequence[int], now_s: float) -> Sample:
    count = span.end - span.first
    if span.bit is not None:
        return Sample(span.point, now_s, words[0] >> span.bit & 1)
    own = words[:count][:: -1 if _IS_LOW_FIRST[span.point.word_order] else 1]
    raw, swapped = (
        struct.unpack(f">{span.code}", struct.pack(f">{count}H", *each))[0]
        for each in (own, own[::-1])
    )
    return Sample(span.point, now_s, raw, swapped=swapped if count > 1 else None)
