"""One file for each protocol. `interface` says what they have in common."""
