"""Finding the rows and columns that are not data: totals, footers and rows of units."""
