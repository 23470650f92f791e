"""The forecasts' errors: learning them, drawing scenarios from them, and each plan's risk."""
