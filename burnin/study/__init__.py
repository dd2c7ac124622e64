"""Studies: a population, its screens and a goal, and the questions that can be asked of them."""
