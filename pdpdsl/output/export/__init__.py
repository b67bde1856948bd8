"""To linopy and back. This is the only package that imports it."""
