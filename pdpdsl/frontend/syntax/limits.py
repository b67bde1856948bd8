"""Limits on a spec's text, far above real use. docs/reference/limits.md states them."""

LONGEST_SPEC = 2_000_000  # characters in one file
DEEPEST_NESTING = 40  # brackets, or levels of YAML
DEEPEST_FORMULA = 120  # levels of the tree, so that later passes may recurse
DEEPEST_INCLUDE = 40
MOST_FILES = 1000  # read for one spec
MOST_ALIASED = 100_000  # values that a YAML file's aliases stand for
MOST_SYNTAX_ERRORS = 50  # in one file; past that it is hardly a spec
