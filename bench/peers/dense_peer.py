"""Times gmres on many small systems, or a dense factorisation: dense_peer.py small|lu|cholesky SIZE RUNS."""
import ctypes
import glob
import json
import statistics
import sys
import time

import numpy as np
import scipy.linalg.lapack as lapack
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg


def small(count):
    A = sparse.diags_array([-1.2, 3.0, -0.8], offsets=[-1, 0, 1], shape=(100, 100), format="csr")
    rights = [np.sin((k + 1.0) * np.arange(1, 101)) for k in range(count)]
    start = time.perf_counter()
    answers = [linalg.gmres(A, b, rtol=1e-8, restart=30)[0] for b in rights]
    seconds = time.perf_counter() - start
    return seconds, max(np.linalg.norm(b - A @ x) / np.linalg.norm(b) for b, x in zip(rights, answers))


def lu(order):
    A, b = np.sin(np.arange(order * order, dtype=float) ** 2).reshape(order, order).T, np.ones(order)
    start = time.perf_counter()
    x = np.linalg.solve(A, b)
    return time.perf_counter() - start, np.linalg.norm(b - A @ x) / np.linalg.norm(b)


def cholesky(order):
    wave = np.sin(np.arange(order, dtype=float) ** 2)
    A, b = np.outer(wave, wave) + order * np.eye(order), np.ones(order)
    work = np.array(A, order="F")
    start = time.perf_counter()
    L, _ = lapack.dpotrf(work, lower=True, clean=False, overwrite_a=True)
    seconds = time.perf_counter() - start
    return seconds, np.linalg.norm(b - A @ lapack.dpotrs(L, b, lower=True)[0]) / np.linalg.norm(b)


def blas_kernel():
    for path in glob.glob(f"{np.__path__[0]}.libs/*openblas*"):
        name = getattr(ctypes.CDLL(path), "scipy_openblas_get_corename64_", None)
        if name:
            name.restype = ctypes.c_char_p
            return name().decode()
    return "unknown"


case, size, runs = sys.argv[1:]
results = [{"small": small, "lu": lu, "cholesky": cholesky}[case](int(size)) for _ in range(int(runs))]
print(json.dumps({"seconds": statistics.median(r[0] for r in results), "residual": max(r[1] for r in results), "kernel": blas_kernel()}))
