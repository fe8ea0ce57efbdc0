"""SciPy's newton_krylov, stopped on the 2-norm as we are.

scipy_newton.py standard CASES   the systems of Moré, Garbow and Hillstrom, from JSON [{name, x0, f0}]
scipy_newton.py bratu G LAMBDA TOLERANCE
"""
import json
import re
import sys
import time
import warnings

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.optimize import NoConvergence, newton_krylov


def nodes(x):
    return np.arange(1, len(x) + 1) / (len(x) + 1)


def neighbours(x):
    return np.append(0, x[:-1]), np.append(x[1:], 0)


def wood(x):
    a, b, c, d = x
    return [
        -200 * a * (b - a * a) - (1 - a),
        200 * (b - a * a) + 20.2 * (b - 1) + 19.8 * (d - 1),
        -180 * c * (d - c * c) - (1 - c),
        180 * (d - c * c) + 20.2 * (d - 1) + 19.8 * (b - 1),
    ]


def helical_valley(x):
    a, b, c = x
    turns = np.copysign(0.25, b) if a == 0 else np.arctan(b / a) / (2 * np.pi) + 0.5 * (a < 0)
    return [10 * (c - 10 * turns), 10 * (np.hypot(a, b) - 1), c]


def watson(x):
    t, j = np.arange(1, 30)[:, None] / 29, np.arange(len(x))
    powers, slopes = t**j, j * t ** (j - 1.0)
    value = powers @ x
    gradient = (slopes @ x - value**2 - 1) @ (slopes - 2 * value[:, None] * powers)
    last = x[1] - x[0] ** 2 - 1
    gradient[:2] += [x[0] * (1 - 2 * last), last]
    return gradient


def chebyquad(x):
    integrals = [0 if i % 2 else -1 / (i * i - 1) for i in range(1, len(x) + 1)]
    return chebvander(2 * x - 1, len(x)).mean(axis=0)[1:] - integrals


def integral_equation(x):
    t = nodes(x)
    kernel = np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t))
    return x + kernel @ (x + t + 1) ** 3 / (2 * (len(x) + 1))


def variably_dimensioned(x):
    j = np.arange(1, len(x) + 1)
    total = j @ (x - 1)
    return x - 1 + j * total * (1 + 2 * total**2)


def broyden_banded(x):
    offset = np.subtract.outer(np.arange(len(x)), np.arange(len(x)))
    return x * (2 + 5 * x * x) + 1 - ((offset != 0) & (offset <= 5) & (offset >= -1)) @ (x * (1 + x))


SYSTEMS = {
    "Rosenbrock": lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]],
    "Powell singular": lambda x: [
        x[0] + 10 * x[1],
        5**0.5 * (x[2] - x[3]),
        (x[1] - 2 * x[2]) ** 2,
        10**0.5 * (x[0] - x[3]) ** 2,
    ],
    "Powell badly scaled": lambda x: [1e4 * x[0] * x[1] - 1, np.exp(-x).sum() - 1.0001],
    "Wood": wood,
    "helical valley": helical_valley,
    "Watson": watson,
    "Chebyquad": chebyquad,
    "Brown almost-linear": lambda x: np.append(x[:-1] + x.sum() - (len(x) + 1), x.prod() - 1),
    "discrete boundary value": lambda x: 2 * x - sum(neighbours(x)) + (x + nodes(x) + 1) ** 3 / (2 * (len(x) + 1) ** 2),
    "discrete integral equation": integral_equation,
    "trigonometric": lambda x: len(x) - np.cos(x).sum() + np.arange(1, len(x) + 1) * (1 - np.cos(x)) - np.sin(x),
    "variably dimensioned": variably_dimensioned,
    "Broyden tridiagonal": lambda x: (3 - 2 * x) * x - neighbours(x)[0] - 2 * neighbours(x)[1] + 1,
    "Broyden banded": broyden_banded,
}


def standard(case):
    """The point reached, or None. It gets as many steps as we do."""
    equations = SYSTEMS[re.sub(r" \d+$", "", case["name"])]
    x0, f0 = np.array(case["x0"], float), np.array(case["f0"], float)
    assert np.linalg.norm(equations(x0) - f0) <= 1e-10 * np.linalg.norm(f0), case["name"]
    try:
        F = lambda x: np.array(equations(x))
        return newton_krylov(F, x0, f_tol=1e-8, tol_norm=np.linalg.norm, maxiter=1000).tolist()
    except (NoConvergence, ArithmeticError, ValueError):
        return None


def bratu(g, heat, tolerance):
    evaluations = 0

    def F(u):
        nonlocal evaluations
        evaluations += 1
        y = 4 * u
        y[1:] -= u[:-1]
        y[:-1] -= u[1:]
        y[:, 1:] -= u[:, :-1]
        y[:, :-1] -= u[:, 1:]
        y *= (g + 1) ** 2
        y -= heat * np.exp(u)
        return y

    start = time.perf_counter()
    u = newton_krylov(F, np.zeros((g, g)), f_tol=tolerance, tol_norm=np.linalg.norm)
    return {"seconds": time.perf_counter() - start, "evaluations": evaluations, "residualNorm": np.linalg.norm(F(u))}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1] == "bratu":
        print(json.dumps(bratu(int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))))
    else:
        print(json.dumps([standard(case) for case in json.loads(sys.argv[2])]))
