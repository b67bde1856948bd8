"""The algorithms of Sakalli and Atabas (2018) as published. docs/drivers.md has our open choices."""
