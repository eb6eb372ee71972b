"""Markov chains with constant rates, solved so that small probabilities keep their digits."""
