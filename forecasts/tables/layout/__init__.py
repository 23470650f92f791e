"""From a grid of cells to tables with named columns, without titles, remarks and footers."""
