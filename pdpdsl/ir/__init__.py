"""The intermediate representation: sets and frames, uncertain values, linear expressions and the program."""
