"""Drawing random instances of the four-echelon chain."""
