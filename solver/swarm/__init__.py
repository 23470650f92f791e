"""Particle swarms over the unit cube. Nothing here knows of power systems."""
