"""A case as the search sees it: arrays by resource and step."""
