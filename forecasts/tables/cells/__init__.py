"""From the text of one cell to a number, a date, a time of day, a time zone or words."""
