"""Ways to turn a particle's position into a schedule."""
