"""From a model's figures (parameters, expressions, laws) to the probabilities of own states."""
