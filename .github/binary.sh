#!/usr/bin/env bash
# Builds this platform's binary against OpenBLAS and Eigen from their own releases, and tests that binary.
set -euo pipefail
openblas=0.3.30
eigen=3.4.0
releases=https://github.com/OpenMathLib/OpenBLAS/releases/download/v$openblas

mkdir -p .deps/release && cd .deps/release
curl -fsSL "https://gitlab.com/libeigen/eigen/-/archive/$eigen/eigen-$eigen.tar.gz" | tar xz --strip-components=1
curl -fsSL "$releases/OpenBLAS-$openblas.tar.gz" | tar xz
mkdir -p share/licenses/openblas
cat "OpenBLAS-$openblas/LICENSE" "OpenBLAS-$openblas/lapack-netlib/LICENSE" >share/licenses/openblas/LICENSE

if [ "${OS:-}" = Windows_NT ]; then
  curl -fsSLo openblas.zip "$releases/OpenBLAS-$openblas-x64.zip" && unzip -qo openblas.zip
  export KRYLOV_PREFIX_PATH=$(pwd -W)
else
  # Without Fortran, LAPACK is compiled from C and needs no runtime library.
  settings=(NOFORTRAN=1 NO_SHARED=1 NO_LAPACKE=1 DYNAMIC_ARCH=1 USE_OPENMP=0 NUM_THREADS=64)
  settings+=("TARGET=$([ "$(uname -m)" = x86_64 ] && echo PRESCOTT || echo ARMV8)")
  make -s -C "OpenBLAS-$openblas" "${settings[@]}" libs netlib
  mkdir -p lib && cp -L "OpenBLAS-$openblas"/libopenblasp-*.a lib/libopenblas.a
  export KRYLOV_PREFIX_PATH=$PWD
fi

cd ../..
npm run prebuild
node scripts/prepare.mjs
npx vitest run
