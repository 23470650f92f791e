"""Servers that share no code with the product, on loopback, for its tests and benchmarks.

Each has numbered points, which `write` sets with the server's own client.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

HERE = Path(__file__).parent
NODE_MODULES = Path(os.environ.get("NODE_PATH") or HERE.parents[1] / ".venv/peers/node_modules")
PASSWORD = "s3cret: of/the@plant"
PATIENCE_S = 120


class MissingPeerError(Exception):
    """A program that .ci/run installs is not here."""


def program(name: str, package: str) -> str:
    folders = [os.environ["PATH"], "/usr/sbin", *Path("/usr/lib/postgresql").glob("*/bin")]
    if not (found := shutil.which(name, path=os.pathsep.join(map(str, folders)))):
        raise MissingPeerError(f"{name} is not installed: Debian's {package} has it")
    return found


def run(*command: object, **options: Any) -> str:
    options = {"check": True, "capture_output": True, "text": True, "timeout": PATIENCE_S} | options
    return subprocess.run(list(map(str, command)), **options).stdout


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def mbpoll(port: int, *options: object, values: Sequence[object] = ()) -> list[str]:
    """Read registers once, or write some."""
    command = (program("mbpoll", "mbpoll"), "-p", port, "-0", "-1", "-B", "-o", 10, *options)
    lines = run(*command, "127.0.0.1", *values).splitlines()
    return [line.split()[1] for line in lines if line.startswith("[")]


def make_certificate(folder: Path, name: str) -> tuple[Path, Path]:
    """A certificate for loopback that signs itself, and its key."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    run(
        *(program("openssl", "openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes"),
        *("-subj", f"/CN={name}", "-keyout", key, "-out", certificate),
        *("-addext", f"subjectAltName=IP:127.0.0.1,URI:urn:{name}"),
        *(
            "-addext",
            "keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign",
        ),
    )
    return certificate, key


class Peer:
    """`keys` are those of a [[scada]] table that reads it. `secure_keys` add TLS and a user."""

    user: str | None = None
    stop_signal = signal.SIGKILL
    point_type = ""
    keys: dict[str, Any]
    secure_keys: dict[str, Any]

    def __init__(self, points: int = 4) -> None:
        self.points, self.port = points, free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="peer-"))
        self.process: subprocess.Popen[str] | None = None
        try:
            self.command = self.prepare()
            self.start()
        except BaseException:
            self.close()
            raise

    def prepare(self) -> Sequence[object]:
        raise NotImplementedError

    def address(self, index: int) -> str:
        return f"P{index}"

    def write(self, first: int, values: Sequence[object]) -> None:
        raise NotImplementedError

    def start(self) -> None:
        self.process = subprocess.Popen(
            list(map(str, self.command)),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            user=self.user,
            cwd=self.folder,
            env=os.environ | {"NODE_PATH": str(NODE_MODULES), "HOME": str(self.folder)},
        )
        deadline = time.monotonic() + PATIENCE_S
        while not self.is_ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{self.command[0]} did not start")
            time.sleep(0.02)

    def is_ready(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def send_signal(self, number: int) -> None:
        assert self.process
        with suppress(psutil.NoSuchProcess):
            main = psutil.Process(self.process.pid)
            for process in (main, *main.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(number)

    def stop(self) -> None:
        if self.process:
            self.send_signal(signal.SIGCONT)
            self.process.send_signal(self.stop_signal)
            self.process.communicate()
            self.process = None

    def close(self) -> None:
        self.stop()
        shutil.rmtree(self.folder)


class PostgreSQL(Peer):
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    stop_signal = signal.SIGINT

    def prepare(self) -> Sequence[object]:
        initdb, data = program("initdb", "postgresql"), self.folder / "data"
        certificate, key = make_certificate(self.folder, "server")
        for path in (self.folder, key) if self.user else ():
            shutil.chown(path, self.user)
        run(initdb, "-D", data, "-U", "plant", "--no-sync", user=self.user, cwd=self.folder)
        (data / "pg_hba.conf").write_text(
            "host all plant 127.0.0.1/32 trust\nhostssl all reader 127.0.0.1/32 scram-sha-256\n"
        )
        tables = (
            "create table samples (time timestamptz, tag text, value text, quality text);\n"
            "create index on samples (time);\n"
            f"create user reader password '{PASSWORD}' in role pg_read_all_data;\n"
        )
        server = (program("postgres", "postgresql"), "-D", data, "-F")
        run(server[0], "--single", *server[1:], "postgres", input=tables, user=self.user, cwd="/")
        place = f"127.0.0.1:{self.port}/postgres"
        query = "select time, tag, value, quality from samples where time > :since"
        self.keys = {"url": f"postgresql://plant@{place}", "query": query}
        self.secure_keys = {"url": f"postgresql://reader@{place}", "ca_file": str(certificate)}
        tls = ("-l", f"--ssl_cert_file={certificate}", f"--ssl_key_file={key}")
        return (*server, "-h", "127.0.0.1", "-p", self.port, "-k", "", *tls)

    def is_ready(self) -> bool:
        with suppress(subprocess.CalledProcessError):
            return super().is_ready() and bool(self.sql("select 1"))
        return False

    def sql(self, statement: str) -> str:
        psql = (program("psql", "postgresql"), "-XAt", "-v", "ON_ERROR_STOP=1")
        return run(*psql, self.keys["url"], input=statement)

    def write(self, first: int, values: Sequence[object]) -> None:
        rows = (f"(now(), 'P{index}', '{value}')" for index, value in enumerate(values, first))
        self.sql(f"insert into samples values {', '.join(rows)}")


class Mosquitto(Peer):
    def prepare(self) -> Sequence[object]:
        broker, tls_port = program("mosquitto", "mosquitto"), free_port()
        program("mosquitto_pub", "mosquitto-clients")
        certificate, key = make_certificate(self.folder, "server")
        passwords, config = self.folder / "passwords", self.folder / "mosquitto.conf"
        run(program("mosquitto_passwd", "mosquitto"), "-c", "-b", passwords, "reader", PASSWORD)
        config.write_text(
            f"per_listener_settings true\nuser root\nlistener {tls_port} 127.0.0.1\n"
            f"certfile {certificate}\nkeyfile {key}\npassword_file {passwords}\n"
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\n"
        )
        self.keys = {"url": f"mqtt://127.0.0.1:{self.port}"}
        self.secure_keys = {
            "url": f"mqtts://reader@127.0.0.1:{tls_port}",
            "ca_file": str(certificate),
        }
        return broker, "-c", config

    def publish(self, topic: str, *options: object, **more: Any) -> None:
        run("mosquitto_pub", "-h", "127.0.0.1", "-p", self.port, "-t", topic, *options, **more)

    def retained(self, topic: str) -> Any:
        """The JSON that mosquitto_sub gets first, or None."""
        options = ("-h", "127.0.0.1", "-p", self.port, "-t", topic, "-C", 1, "-W", 1)
        return json.loads(run("mosquitto_sub", *options, check=False) or "null")

    def write(self, first: int, values: Sequence[object]) -> None:
        for index, value in enumerate(values, first):
            self.publish(self.address(index), "-m", value)


class Libmodbus(Peer):
    point_type = "float32"

    def prepare(self) -> Sequence[object]:
        program("mbpoll", "mbpoll")
        if not Path("/usr/include/modbus/modbus.h").exists():
            raise MissingPeerError("Debian's libmodbus-dev is not installed")
        server = self.folder / "modbus_server"
        run(program("gcc", "gcc"), HERE / "modbus_server.c", "-lmodbus", "-o", server)
        self.keys = {"url": f"modbus://127.0.0.1:{self.port}"}
        return server, self.port, 2 * self.points

    def address(self, index: int) -> str:
        return str(2 * index)

    def write(self, first: int, values: Sequence[object]) -> None:
        for at in range(0, len(values), 60):
            mbpoll(self.port, "-t", "4:float", "-r", 2 * (first + at), values=values[at : at + 60])


class NodeOpcua(Peer):
    def prepare(self) -> Sequence[object]:
        if not (NODE_MODULES / "node-opcua").is_dir():
            raise MissingPeerError(f"npm's node-opcua is not in {NODE_MODULES}")
        certificate, key = make_certificate(self.folder, "client")
        self.keys = {"url": f"opc.tcp://127.0.0.1:{self.port}"}
        self.secure_keys = {
            "url": f"opc.tcp://reader@127.0.0.1:{self.port}",
            "ca_file": str(self.folder / "pki/own/certs/certificate.pem"),
            "certificate_file": str(certificate),
            "key_file": str(key),
        }
        script = HERE / "opcua_server.js"
        return program("node", "nodejs"), script, self.port, self.points, self.folder, PASSWORD

    def is_ready(self) -> bool:
        return self._says("ready")

    def address(self, index: int) -> str:
        return f"ns=1;s=P{index}"

    def write(self, first: int, values: Sequence[object], status: str = "Good") -> None:
        assert self.process
        print(json.dumps([first, values, status]), file=self.process.stdin, flush=True)
        self._says("done")

    def _says(self, word: str) -> bool:
        assert self.process and self.process.stdout
        return any(line.strip() == word for line in self.process.stdout)


PEERS = {"sql": PostgreSQL, "mqtt": Mosquitto, "modbus": Libmodbus, "opcua": NodeOpcua}
