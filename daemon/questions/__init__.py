"""`what-if` and `why`: a stored plan's case, changed and solved again. Nothing here is stored."""
