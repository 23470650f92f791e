"""Proven lower bounds on the cost, by Lagrangian relaxation."""
