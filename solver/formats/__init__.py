"""Cases and schedules as JSON: pglib-uc's format with optional keys, one file for each kind."""
