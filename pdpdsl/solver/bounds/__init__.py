"""A relaxation made stronger from the constraints alone, so that it holds for any objective."""
