"""Work that goes beyond one solve: generating instances, sweeps and simulations."""
