"""An MQTT broker, through paho-mqtt."""

import json
import math
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from daemon.config.scada import Access
from daemon.scada.links.interface import LinkError, LinkSetup, Sample
from forecasts import InputError

_KEPT_PER_TOPIC = 16
_MOST_PAYLOAD_BYTES = 4_096
_TOPICS_PER_REQUEST = 100


class Broker:
    """A connection, which one thread at a time drives with `pump`."""

    def __init__(
        self,
        url: str,
        access: Access,
        timeout_s: float,
        on_message: Callable[[MQTTMessage], None],
        will: tuple[str, str] | None = None,
    ) -> None:
        parts, self._timeout_s = urlsplit(url), timeout_s
        self._answers: list[Any] = []
        self.client = client = Client(
            CallbackAPIVersion.VERSION2,
            f"windcommit{secrets.token_hex(6)}",
            reconnect_on_failure=False,
        )
        client.connect_timeout = timeout_s
        client.on_connect = lambda _, __, ___, code, ____: self._answers.append([code])
        client.on_subscribe = lambda _, __, ___, codes, ____: self._answers.append(codes)
        client.on_message = lambda _, __, message: on_message(message)
        if parts.username:
            client.username_pw_set(unquote(parts.username), access.read_password())
        if is_tls := parts.scheme == "mqtts":
            files = (access.ca_file, access.certificate_file, access.key_file)
            client.tls_set(*(path and str(path) for path in files))  # type: ignore[arg-type]
        if will:
            client.will_set(*will, qos=1, retain=True)
        # A broker that hangs is given up after a ping has gone unanswered for this long.
        keepalive_s = math.ceil(timeout_s)
        client.connect(parts.hostname or "", parts.port or (8883 if is_tls else 1883), keepalive_s)
        self._await_answer("the connection")

    def subscribe(self, topics: list[str]) -> None:
        for first in range(0, len(topics), _TOPICS_PER_REQUEST):
            self.client.subscribe([(topic, 0) for topic in topics[first:][:_TOPICS_PER_REQUEST]])
            self._await_answer("a subscription")

    def pump(self, wait_s: float) -> None:
        if self.client.loop(wait_s):
            raise LinkError("the broker closed the connection, or stopped answering")

    def close(self) -> None:
        """With no farewell, so that the broker publishes the last will."""
        if connection := self.client.socket():
            connection.close()

    def _await_answer(self, what: str) -> None:
        deadline = time.monotonic() + self._timeout_s
        while not (self._answers or self.client.loop(0.1)) and time.monotonic() < deadline:
            pass
        answer = self._answers.pop() if self._answers else None
        if answer is None or (refusals := [code for code in answer if code.is_failure]):
            self.close()
            cause = f"refused {what}: {refusals[0]}" if answer else f"did not accept {what}"
            raise LinkError(f"the broker {cause}")


class Reader:
    def __init__(self, setup: LinkSetup) -> None:
        if wild := [point for point in setup.points if set(point.address) & set("+#")]:
            raise InputError(f"{wild[0].place}: write one whole topic, without + or #")
        config, self._setup = setup.config, setup
        # A flood on one topic costs only that topic's older messages.
        self._waiting: dict[str, deque[tuple[float | None, bytes]]] = {
            topic: deque(maxlen=_KEPT_PER_TOPIC) for topic in setup.by_address
        }
        self._failure: Exception | None = None
        self._is_closed = False
        self._broker = Broker(config.url, config, config.timeout_s, self._note)
        self._broker.subscribe(list(self._waiting))
        threading.Thread(target=self._listen, name="scada-mqtt", daemon=True).start()

    def read(self, since_s: float) -> list[Sample]:
        samples = []
        for topic, messages in self._waiting.items():
            for _ in range(len(messages)):
                samples += self._samples(topic, *messages.popleft())
        if self._failure and not samples:
            raise self._failure
        return samples

    def close(self) -> None:
        self._is_closed = True

    def _listen(self) -> None:
        try:
            while not self._is_closed:
                self._broker.pump(0.2)
            self._broker.client.disconnect()
        except Exception as error:
            self._failure = error
        self._broker.close()

    def _note(self, message: MQTTMessage) -> None:
        if (messages := self._waiting.get(message.topic)) is not None and message.payload:
            # A retained message may have lain at the broker for any time.
            came_s = None if message.retain else self._setup.clock().timestamp()
            messages.append((came_s, bytes(message.payload[:_MOST_PAYLOAD_BYTES])))

    def _samples(self, topic: str, came_s: float | None, payload: bytes) -> list[Sample]:
        raw: Any = payload.decode(errors="replace").strip()
        with suppress(ValueError, RecursionError):
            raw = json.loads(raw)
        keys = raw if isinstance(raw, dict) and "value" in raw else {"value": raw}
        if (stamp := keys.get("time") or came_s) is None:
            return [Sample(point, None, keys["value"]) for point in self._setup.by_address[topic]]
        return self._setup.samples(topic, stamp, keys["value"], keys.get("quality"))
