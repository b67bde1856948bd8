"""The algebra as crisp arrays: rows, bounds, objectives and big Ms. It needs numpy alone."""
