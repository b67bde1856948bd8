"""A solve's result, and the forms in which people read it."""
