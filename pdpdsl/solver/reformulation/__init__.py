"""The formulation that an expert would write, worked out from the matrix alone."""
