"""The algorithms of Sakalli and Atabas (2018) as published. The manual has our open choices."""
