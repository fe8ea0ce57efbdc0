#include "factor/eigen/qr.h"

namespace krylov {
template Factored sparseQr(const Csr<Complex>&);
}
