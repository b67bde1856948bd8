"""What `table(…)` means in a spec: joining a file's rows to sets and indices, and reading its values."""
