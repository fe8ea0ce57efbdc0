name: Binaries

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        arch: [x86_64, aarch64]
        image: [manylinux_2_28, musllinux_1_2]
    runs-on: ${{ matrix.arch == 'aarch64' && 'ubuntu-24.04-arm' || 'ubuntu-24.04' }}
    steps:
      - uses: actions/checkout@v4
      # The actions cannot run on musl, so only the build runs in the container.
      - run: >
          docker run --rm -v "$PWD:/src" -w /src quay.io/pypa/${{ matrix.image }}_${{ matrix.arch }} bash -c
          "(apk add nodejs npm || dnf -y module install nodejs:22) && .github/binary.sh"
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.image }}-${{ matrix.arch }}", path: prebuilds }

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: .github/binary.sh
        shell: bash
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.os }}", path: prebuilds }

  package:
    needs: [linux, others]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { path: prebuilds, merge-multiple: true }
      - run: npm ci && npm pack
      - uses: actions/upload-artifact@v4
        with: { name: package, path: "*.tgz" }
