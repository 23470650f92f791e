"""Setpoints in the registers of a read-only Modbus TCP server."""

import math
import struct
import time
from contextlib import suppress

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from daemon.common.errors import DatabaseError, PublishError
from daemon.database.scada import ScadaTables
from daemon.publish.setpoints import (
    FIRST_REGISTER,
    REGISTERS_EACH,
    Offer,
    SetpointOffers,
    register_map,
)
from daemon.scada.links.event_loop import run_async

_REGISTERS = 65_535
_READ_FUNCTIONS = (3, 4)
_INVALID = struct.pack(">f3H", math.nan, 0, 0, 0)


class Server:
    """Each answer is worked out when it is asked for, so that none outlives its step."""

    def __init__(self, offers: SetpointOffers) -> None:
        self._offers, self._tables = offers, ScadaTables(offers.database)
        self._names = self._tables.register_map()
        self._mapped_run: int | None = None
        config = offers.config.publish
        self._server = run_async("modbus", self._listen(*config.modbus_address), config.timeout_s)

    def serve(self, wait_s: float) -> Offer:
        offer = self._offers.at(self._offers.clock())
        if offer.run not in (self._mapped_run, None):
            names = register_map(self._names, offer.setpoints, self._offers.config)
            # A new resource gets its registers only once they are sure to stay its own.
            with suppress(DatabaseError):
                if names != self._names:
                    self._tables.save_register_map(names)
                self._names, self._mapped_run = names, offer.run
        time.sleep(wait_s)
        return offer

    def close(self) -> None:
        run_async("modbus", self._server.shutdown(), 1.0)

    async def _listen(self, host: str, port: int) -> ModbusTcpServer:
        block = SimData(0, count=_REGISTERS, values=0, datatype=DataType.REGISTERS)
        server = ModbusTcpServer(SimDevice(0, [block], action=self._answer), address=(host, port))
        if not await server.listen():
            raise PublishError(
                f"cannot listen on {host}:{port}; is it in use, or not this machine's?"
            )
        return server

    async def _answer(
        self, function: int, _: int, first: int, count: int, registers: list[int], __: object
    ) -> ExcCodes | None:
        if function not in _READ_FUNCTIONS:
            return ExcCodes.ILLEGAL_FUNCTION
        offer = self._offers.at(now := self._offers.clock())
        left_s = math.ceil((offer.end - now).total_seconds()) if offer.end else 0
        beat = int(time.monotonic()) % 2**16
        header = struct.pack(">3HI", beat, offer.run is not None, left_s, offer.run or 0)
        registers[:5] = struct.unpack(">5H", header)
        for start in range(FIRST_REGISTER, first + count, REGISTERS_EACH)[-count - 1 :]:
            slot, names = (start - FIRST_REGISTER) // REGISTERS_EACH, self._names
            own = offer.setpoints.get(names[slot]) if slot < len(names) else None
            words = struct.pack(">f3H", own.mw, own.on, 1, own.curtailed) if own else _INVALID
            registers[start : start + REGISTERS_EACH] = struct.unpack(">5H", words)
        return None
