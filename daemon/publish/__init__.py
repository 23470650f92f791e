"""Handing each plan on: as files in a folder, and in a signed request to a receiver."""

from daemon.publish.delivery import DeliveryStatus
from daemon.publish.publisher import Publisher

__all__ = ["DeliveryStatus", "Publisher"]
