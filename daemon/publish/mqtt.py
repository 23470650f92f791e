"""Setpoints as retained MQTT messages, with a heartbeat and a last will."""

import json
import re
import time
from datetime import datetime
from urllib.parse import quote, unquote, urlsplit

from paho.mqtt.client import MQTTMessage

from daemon.common.clock import iso
from daemon.publish.setpoints import Offer, OfferedSetpoint, SetpointOffers
from daemon.scada.links.mqtt import Broker

HEARTBEAT_S = 2.0
_OFFLINE = json.dumps({"status": "offline", "valid": False})


class Server:
    def __init__(self, offers: SetpointOffers) -> None:
        config, self._offers = offers.config.publish, offers
        self._prefix = unquote(urlsplit(config.mqtt or "").path).strip("/") or "windcommit"
        self._offered: Offer | None = None
        self._topics: set[str] = set()
        self._current: set[str] = set()
        self._withdrawn: set[str] = set()
        self._beats, self._next_beat_s = 0, 0.0
        will = (f"{self._prefix}/status", _OFFLINE)
        self._broker = Broker(config.mqtt or "", config, config.timeout_s, self._note, will)
        # The broker may still hold those of an earlier daemon, or of a unit that has left.
        self._broker.subscribe([f"{self._prefix}/setpoints/+"])

    def serve(self, wait_s: float) -> Offer:
        offer = self._offers.at(now := self._offers.clock())
        if offer != self._offered:
            current = {self._topic(name): each for name, each in offer.setpoints.items()}
            for topic, setpoint in current.items():
                self._send(topic, _message(offer, setpoint, now))
            self._topics.update(current)
            self._offered, self._current, self._next_beat_s = offer, set(current), 0.0
            self._withdrawn -= self._current
        for topic in self._topics - self._current - self._withdrawn:
            self._send(topic, _message(Offer(), None, now))
            self._withdrawn.add(topic)
        if time.monotonic() >= self._next_beat_s:
            self._beats, self._next_beat_s = self._beats + 1, time.monotonic() + HEARTBEAT_S
            beat = {"status": "online", "heartbeat": self._beats, "time": iso(now)}
            self._send(f"{self._prefix}/status", beat | _validity(offer, now))
        self._broker.pump(wait_s)
        return offer

    def close(self) -> None:
        self._broker.close()

    def _note(self, message: MQTTMessage) -> None:
        if message.retain:
            self._topics.add(message.topic)

    def _topic(self, name: str) -> str:
        level = re.sub(r"[/+#%\x00-\x1f\x7f-\x9f]", lambda found: quote(found[0], safe=""), name)
        return f"{self._prefix}/setpoints/{level}"

    def _send(self, topic: str, message: dict[str, object]) -> None:
        self._broker.client.publish(topic, json.dumps(message), qos=1, retain=True)


def _message(offer: Offer, setpoint: OfferedSetpoint | None, now: datetime) -> dict[str, object]:
    values = setpoint._asdict() if setpoint else dict.fromkeys(OfferedSetpoint._fields)
    return values | _validity(offer, now)


def _validity(offer: Offer, now: datetime) -> dict[str, object]:
    span = {"from": iso(offer.start or now), "valid_until": iso(offer.end or now)}
    return {"run": offer.run, **span, "valid": offer.run is not None}
