"""A simulated plant, on loopback. Type `trip G2` or `repair G2`, and end it with Ctrl-C.

It takes its setpoints from the daemon's Modbus server, and reports over all four protocols.
"""

import asyncio
import logging
import random
import shutil
import signal
import sqlite3
import struct
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from asyncua import Server
from paho.mqtt.publish import single as publish
from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

HOST, MODBUS_PORT, OPCUA_PORT, MQTT_PORT, SETPOINTS_PORT = "127.0.0.1", 15020, 14840, 11883, 5020
# In the order of the register map that `windcommit check` prints.
setpoints_mw = {"G1": 300.0, "G2": 300.0, "G3": 300.0, "G4": 300.0, "G5": 0.0}
tripped: set[str] = set()


def follow_setpoints() -> None:
    """While there are no valid ones, the units stay as they are."""
    with suppress(ModbusException), closing(ModbusTcpClient(HOST, port=SETPOINTS_PORT)) as daemon:
        words = daemon.read_holding_registers(10, count=5 * len(setpoints_mw)).registers
        slots = struct.iter_unpack(">f3H", struct.pack(f">{len(words)}H", *words))
        for name, (power_mw, _, is_valid, _) in zip(setpoints_mw, slots, strict=False):
            if is_valid:
                setpoints_mw[name] = power_mw


def take_commands() -> None:
    for line in sys.stdin:
        match line.upper().split():
            case ["TRIP", name] if name in setpoints_mw:
                tripped.add(name)
            case ["REPAIR", name]:
                tripped.discard(name)
            case _:
                print("Type `trip` or `repair`, and one of", *setpoints_mw)


async def run(historian: sqlite3.Connection) -> None:
    registers = SimData(0, count=2, values=0, datatype=DataType.REGISTERS)
    controller = ModbusTcpServer(SimDevice(0, [registers]), address=(HOST, MODBUS_PORT))
    await controller.serve_forever(background=True)
    station = Server()
    await station.init()
    station.set_endpoint(f"opc.tcp://{HOST}:{OPCUA_PORT}")
    meter = await station.nodes.objects.add_variable("ns=1;s=G3.Power", "1:G3.Power", 0.0)
    await station.start()
    historian.execute("create table if not exists samples (time, tag, value)")
    shown = ""
    while True:
        await asyncio.to_thread(follow_setpoints)
        asked_mw = {name: 0.0 if name in tripped else mw for name, mw in setpoints_mw.items()}
        mw = {name: each * random.gauss(1, 0.002) for name, each in asked_mw.items()}
        now, tags = datetime.now(UTC), {"G1": mw["G1"], "G5": mw["G5"], "TOTAL": sum(mw.values())}
        with historian:
            rows = [(now.timestamp(), f"{tag}.KW", 1000 * each) for tag, each in tags.items()]
            historian.executemany("insert into samples values (?, ?, ?)", rows)
            historian.execute("delete from samples where time < ?", (now.timestamp() - 3600,))
        await controller.async_setValues(0, 16, 0, [round(10 * mw["G2"]), int(mw["G2"] > 0)])
        await meter.write_value(mw["G3"])
        with suppress(OSError):
            publish("plant/G4/power", mw["G4"], hostname=HOST, port=MQTT_PORT)
        line = "  ".join(f"{name} {each:4.0f} MW" for name, each in asked_mw.items())
        if line != shown:
            print(f"{now:%H:%M:%S}  {(shown := line)}", flush=True)
        await asyncio.sleep(1)


def main() -> None:
    print(__doc__, flush=True)
    logging.disable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=take_commands, daemon=True).start()
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        if program := shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto"):
            # Given only a port, it listens on loopback alone.
            broker = subprocess.Popen([program, "-p", str(MQTT_PORT)], stderr=subprocess.DEVNULL)
            stack.callback(broker.terminate)
        else:
            print("The broker mosquitto is not installed, so the MQTT link will stay down.")
        asyncio.run(run(sqlite3.connect(Path(__file__).with_name("historian.sqlite"))))


if __name__ == "__main__":
    main()
