"""From the bytes of a user's file to tables, and from their cells to numbers and times."""
