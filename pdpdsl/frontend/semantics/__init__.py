"""What the statements of a spec mean: its names, and the numbers and expressions that they stand for.

Everything is evaluated for a whole frame of combinations at once. Start at `environment` and `formulas`.
"""
