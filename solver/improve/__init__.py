"""Local searches that start from good schedules."""
