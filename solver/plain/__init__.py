"""The plain schedule, which a search holds however short it is. It needs no compiled kernel."""
