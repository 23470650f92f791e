"""The code of the warning that a shortfall is not proven unavoidable."""

UNPROVEN = "shortfall_unproven"
