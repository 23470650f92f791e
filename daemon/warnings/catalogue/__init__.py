"""Every code with its text, in the order in which they are shown. A code never changes."""

from daemon.warnings.catalogue import entries, inputs, plant_status, search

CATALOGUE = plant_status.TEXTS | inputs.TEXTS | search.TEXTS | entries.TEXTS
