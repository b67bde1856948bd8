"""Large neighbourhood search, directed by a genetic algorithm, an ant colony or annealing."""
