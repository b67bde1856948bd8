"""Everyday models: the drivers on the spec, against HiGHS on an expert's formulation."""
