"""Times one of SciPy's solvers: scipy_peer.py SYSTEM OUT FIELD METHOD. Files are in PETSc's binary form."""
import json
import sys
import time

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg


def read_system(path, field):
    scalar = np.dtype(complex if field == "complex" else float)
    with open(path, "rb") as file:
        _, rows, cols, entries = np.fromfile(file, ">i4", 4)
        pointers = np.append(0, np.cumsum(np.fromfile(file, ">i4", rows))).astype(np.int32)
        columns = np.fromfile(file, ">i4", entries).astype(np.int32)
        values = np.fromfile(file, scalar.newbyteorder(">"), entries).astype(scalar)
        np.fromfile(file, ">i4", 2)
        b = np.fromfile(file, scalar.newbyteorder(">"), rows).astype(scalar)
    return sparse.csr_array((values, columns, pointers), shape=(rows, cols)), b


def write_vector(path, x):
    with open(path, "wb") as file:
        np.array([1211214, len(x)], ">i4").tofile(file)
        x.astype(x.dtype.newbyteorder(">")).tofile(file)


if __name__ == "__main__":
    system, out, field, method = sys.argv[1:]
    A, b = read_system(system, field)
    steps = []
    extra = {"restart": 30, "callback_type": "pr_norm"} if method == "gmres" else {}
    start = time.perf_counter()
    x, _ = getattr(linalg, method)(A, b, rtol=1e-8, callback=lambda _: steps.append(1), **extra)
    seconds = time.perf_counter() - start
    write_vector(out, x)
    print(json.dumps({"seconds": seconds, "iterations": len(steps)}))
