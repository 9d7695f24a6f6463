#!/usr/bin/env bash
# Installs what is missing, builds, and solves the paper's NLS problem on 2048 slices.
# Arguments go to the program. RANKS sets the number of ranks (default: the processors here, at most 8).
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# shellcheck disable=SC2119
need_build_packages
build all
if [[ ! -x $build_dir/exparareal ]]; then
  echo "The program needs a PETSc with complex scalars. Unset PETSC_DIR and remove $build_dir to use Debian's." >&2
  exit 1
fi
launch "${RANKS:-$(($(cores) < 8 ? $(cores) : 8))}" "$build_dir/exparareal" -options_file options/nls_smooth.opts "$@"
