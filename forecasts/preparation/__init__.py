"""From fetched forecasts to a value for each step of a plan. Read `prepare.py` first."""
