"""Reads finished schedules: checks, totals and causes. Shares no logic with the search."""
