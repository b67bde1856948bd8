"""Solving a compiled spec: run a driver, explain its answer, and build the result."""
