"""Times SciPy's expm_multiply: scipy_expm.py SYSTEM OUT SCALE. Files are in PETSc's binary form."""
import json
import sys
import time

from scipy.sparse.linalg import expm_multiply
from scipy_peer import read_system, write_vector

system, out, scale = sys.argv[1:]
A, b = read_system(system, "real")
A = float(scale) * A
start = time.perf_counter()
x = expm_multiply(A, b)
seconds = time.perf_counter() - start
write_vector(out, x)
print(json.dumps({"seconds": seconds}))
