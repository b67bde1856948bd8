"""Two-stage problems, solved future by future."""
