"""Why a problem has no optimum: an irreducible infeasible subsystem, or an unbounded ray."""
