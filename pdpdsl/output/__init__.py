"""A model as math or as an export, and a result in all its forms."""
