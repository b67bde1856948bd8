"""Solves a problem given as arrays. It knows no names, and imports nothing but `base`."""
