"""Telemetry from the plant's own systems: links read points, and a recorder keeps the readings."""
