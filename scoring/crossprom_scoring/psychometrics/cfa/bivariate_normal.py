"""The standard bivariate normal distribution, on whole arrays."""

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.estimation import Floats


def cdf(x: Floats, y: Floats, rho: Floats) -> Floats:
    """By Owen's T function. Its formula divides by x and y, so an exact 0 is moved aside."""
    x, y = np.where(x == 0, 1e-13, x), np.where(y == 0, 1e-13, y)
    root = np.sqrt(1 - rho**2)
    return np.asarray(
        (special.ndtr(x) + special.ndtr(y) - (x * y < 0)) / 2
        - special.owens_t(x, (y - rho * x) / (x * root))
        - special.owens_t(y, (x - rho * y) / (y * root))
    )


def density(x: Floats, y: Floats, rho: Floats) -> Floats:
    """Also the derivative of the distribution function by ``rho``."""
    rest = 1 - rho**2
    return np.exp((2 * rho * x * y - x**2 - y**2) / (2 * rest)) / (2 * np.pi * np.sqrt(rest))


def log_density_slope(x: Floats, y: Floats, rho: Floats) -> Floats:
    """The derivative of the density's logarithm by ``rho``."""
    rest = 1 - rho**2
    return (rho + x * y) / rest + rho * (2 * rho * x * y - x**2 - y**2) / rest**2


def cdf_slope(x: Floats, y: Floats, rho: Floats) -> Floats:
    """The derivative of the distribution function by ``x``."""
    return np.asarray(marginal_density(x) * special.ndtr((y - rho * x) / np.sqrt(1 - rho**2)))


def marginal_density(x: Floats) -> Floats:
    return np.asarray(np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi))
