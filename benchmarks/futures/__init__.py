"""Two-stage problems as specs: published ones, and the drawn family `outages`.

The published data are other people's, and lie in `stochastic/` of the folder that PDPDSL_BENCHMARKS names.
"""
