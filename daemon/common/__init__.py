"""What every part of the daemon needs: the clock, errors, and reading and writing files."""
