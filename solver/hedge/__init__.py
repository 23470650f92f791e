"""Planning against scenarios: what reserve is worth, and what a schedule risks."""
