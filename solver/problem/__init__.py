"""A case as the search sees it: arrays by resource and step. Only here do hours become steps."""
