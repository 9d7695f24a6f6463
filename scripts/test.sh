#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test through CTest. Arguments go to CTest.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

packages=(catch2 python3-pytest python3-numpy python3-scipy python3-h5py python3-matplotlib python3-mpi4py)
[[ -n ${PETSC_DIR:-} ]] || packages+=(libpetsc3.18-dev-examples python3-petsc4py-complex)
need_build_packages "${packages[@]}"
build all -DEXPARAREAL_TESTS=ON
# One at a time: ranks that share cores crawl beside a busy process.
ctest --test-dir "$build_dir" --output-on-failure "$@"
