"""What a run leaves behind, as plain data that the database keeps and every view reads."""
