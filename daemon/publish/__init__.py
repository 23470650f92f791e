"""Handing each plan on: as files, in a signed request, and as setpoints on MQTT and Modbus."""

from daemon.publish.delivery import DeliveryStatus
from daemon.publish.publisher import Publisher

__all__ = ["DeliveryStatus", "Publisher"]
