#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test through CTest. Arguments go to CTest.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

[[ -n ${PETSC_DIR:-} ]] || test_packages+=("${debian_test_packages[@]}")
need_build_packages "${test_packages[@]}"
build all -DEXPARAREAL_TESTS=ON
# One at a time: ranks that share cores crawl beside a busy process.
ctest --test-dir "$build_dir" --output-on-failure "$@"
