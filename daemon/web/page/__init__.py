"""The operator's page. Python gathers its data, and the scripts in `static/` draw it."""
