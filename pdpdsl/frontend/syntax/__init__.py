"""Both spellings of a spec, read into one syntax tree."""
