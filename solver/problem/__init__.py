"""A case as the search sees it: arrays by unit and hour, and candidates priced on them."""
