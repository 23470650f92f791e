"""A plan as words, tables and files, for the terminal, the page and the exports alike."""
