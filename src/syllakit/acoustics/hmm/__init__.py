"""Private: hidden Markov models and their training."""
