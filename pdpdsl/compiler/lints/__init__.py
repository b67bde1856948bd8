"""Warnings about a spec that compiles, but probably does not say what its author meant."""
