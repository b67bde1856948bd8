"""A problem as arrays, HiGHS, scaling, and the check of a plan."""
