"""From text and tables to a program."""
