"""Lagrangian decomposition: each resource answers prices, which move until all fit together."""
