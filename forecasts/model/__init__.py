"""What every layer speaks of: steps of time, kinds of series, requests and forecasts."""
