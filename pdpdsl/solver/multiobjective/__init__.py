"""A compromise between several objectives."""
