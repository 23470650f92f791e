"""Where forecasts come from: a simulation, files or a service, behind one protocol."""
