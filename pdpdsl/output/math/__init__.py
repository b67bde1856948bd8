"""The algebra that a spec lowers to, written out for people."""
