"""Times SciPy's splu, and spilu with gmres, on small systems: direct_peer.py SYSTEM OUT FIELD METHOD REPEATS."""
import json
import sys
import time

import scipy.sparse.linalg as linalg

from scipy_peer import read_system, write_vector


def splu(A, b):
    return linalg.splu(A).solve(b)


def spilu(A, b):
    M = linalg.LinearOperator(A.shape, linalg.spilu(A).solve, dtype=A.dtype)
    return linalg.gmres(A, b, rtol=1e-8, restart=30, maxiter=20, M=M)[0]


system, out, field, method, repeats = sys.argv[1:]
A, b = read_system(system, field)
A = A.tocsc()
times = []
while len(times) < int(repeats) and sum(times) < 0.5:
    start = time.perf_counter()
    try:
        x = {"splu": splu, "spilu": spilu}[method](A, b)
    except RuntimeError:
        x = 0 * b
    times.append(time.perf_counter() - start)
write_vector(out, x)
print(json.dumps({"seconds": sorted(times)[(len(times) - 1) // 2], "first": times[0]}))
