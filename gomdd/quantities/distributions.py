"""Means and quantiles of uncertain numbers."""

import math
from statistics import NormalDist

import numpy as np

from gomdd.quantities.laws import Floats
from operators.fields import Beta, Gamma, Lognormal, Normal, Uncertain, Uniform

Z_95 = NormalDist().inv_cdf(0.95)


def log_parameters(lognormal: Lognormal) -> tuple[float, float]:
    """The mean and the standard deviation of the logarithm."""
    sigma = math.log(lognormal.error_factor) / Z_95
    if lognormal.median is not None:
        return math.log(lognormal.median), sigma
    return math.log(mean_of(lognormal)) - sigma**2 / 2, sigma


def mean_of(number: Uncertain) -> float:
    match number:
        case Lognormal(mean=float(mean)) | Normal(mean=mean):
            return mean
        case Lognormal():
            mu, sigma = log_parameters(number)
            return float(np.exp(mu + sigma**2 / 2))
        case Beta():
            return number.alpha / (number.alpha + number.beta)
        case Gamma():
            return number.shape * number.scale
        case Uniform():
            return (number.low + number.high) / 2


def quantiles_of(number: Uncertain, shares: Floats) -> Floats:
    from scipy import special

    match number:
        case Lognormal():
            mu, sigma = log_parameters(number)
            found = np.exp(mu + sigma * special.ndtri(shares))
        case Beta():
            found = special.betaincinv(number.alpha, number.beta, shares)
        case Gamma():
            found = special.gammaincinv(number.shape, shares) * number.scale
        case Uniform():
            found = number.low + (number.high - number.low) * shares
        case Normal():
            found = number.mean + number.standard_deviation * special.ndtri(shares)
    return np.asarray(found, dtype=np.float64)
