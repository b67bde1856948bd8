"""The baseline: what really ran, costed by the spec and checked against its rules."""
