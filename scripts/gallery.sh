#!/usr/bin/env bash
# Runs the files of examples/equations, and draws the pictures of docs/gallery.md.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

need_build_packages python3-h5py python3-matplotlib
build all
mkdir -p "$build_dir/gallery"
cd "$build_dir/gallery"
root=$OLDPWD
for file in "$root"/examples/equations/*.opts; do
  ../exparareal -options_file "$file" -output "$(basename "$file" .opts).h5" -progress 0 >/dev/null
done

# plot FIGURE EXAMPLE...
plot() {
  local names=("${@:2}")
  ../exparareal-plot "${names[@]/%/.h5}" --only solution -o "$root/docs/figures/$1.png"
}
plot tutorial kdv
plot gallery_1d bbm benjamin_ono burgers sine_gordon kuramoto_sivashinsky nls lugiato_lefever zakharov
plot gallery_2d kp navier_stokes ginzburg_landau gray_scott shallow_water gross_pitaevskii
