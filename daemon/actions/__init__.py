"""What operators do, from the page, the API or the terminal. Read `acting.py` first."""
