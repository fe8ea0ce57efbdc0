#include "factor/eigen/lu.h"

namespace krylov {
template Factored sparseLu(const Csr<Complex>&, double, double);
}
