"""From a table's time columns to a UTC interval for each row. Read `axis.py` first."""
