#!/usr/bin/env bash
# Runs the experiments that fit two cores, and regenerates docs/figures and the tables of docs/results.md.
# The results stay in build/results. With --plot-only, those are used as they are. Run nothing else meanwhile.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

need_build_packages python3-h5py python3-matplotlib
build all
results=$build_dir/results
mkdir -p "$results" docs/figures

# run_as RESULT RANKS EXPERIMENT [OPTION...]. Status 3 is a result too: some experiments are meant to diverge.
run_as() {
  echo "$1"
  launch "$2" "$build_dir/exparareal" -options_file "options/$3.opts" -output "$results/$1.h5" -progress 0 "${@:4}" \
    >"$results/$1.log" 2>&1 || (($? == 3)) || { cat "$results/$1.log" >&2; exit 1; }
}
run() { run_as "$2" "$@"; }

experiments() {
  local name equation size
  for name in nls_{smooth,oscillatory}{,_classical} nls_oscillatory_long{,_classical} nls_full_{ng1,ng2,ng3,classical,fast}; do
    run 2 "$name"
  done
  for name in nls_{smooth,oscillatory,full}_study nls_{smooth,full}_reference; do run 1 "$name"; done
  run_as nls_fine 1 nls_smooth -ts_type erk -ts_erk_repartition pi/128
  run_as nls_oscillatory_fine 1 nls_oscillatory -ts_type erk -ts_erk_repartition pi/128
  run_as nls_radius 2 nls_smooth -analyze
  for name in options/{stability,convergence}_*.opts options/*_modes.opts; do run 1 "$(basename "$name" .opts)"; done
  for equation in kp vp; do
    for size in "$equation"_{small,scaled}; do
      run 1 "${size}_reference"
      for name in options/"$size"_ng*.opts; do
        run 2 "$(basename "$name" .opts)" -reference "$results/${size}_reference.h5"
      done
    done
    run 1 "${equation}_small_study"
    run_as "${equation}_resolved_fine" 1 "${equation}_resolved" -ts_type erk -ts_erk_repartition pi/128
    for name in "$equation"_resolved{,_fast}; do run 2 "$name" -reference "$results/${equation}_resolved_fine.h5"; done
    run 2 "${equation}_serial"
  done
}

# plot FIGURE "KINDS" RESULT...
plot() {
  local figure=$1 kinds files=()
  read -ra kinds <<<"$2"
  for name in "${@:3}"; do files+=("$results/$name.h5"); done
  "$build_dir/exparareal-plot" "${files[@]}" --only "${kinds[@]}" -o "docs/figures/$figure.png"
}

program=()
[[ ${1:-} == --plot-only ]] || { experiments; program=("$build_dir/exparareal"); }
plot nls_solutions solution nls_{smooth,full}_reference
plot nls_repartitioning "error speedup" nls_{smooth,oscillatory}{,_classical}
plot nls_long error nls_oscillatory_long{,_classical}
plot nls_full "error speedup runtime" nls_full_{ng1,ng2,ng3,fast,study}
plot nls_modes modes nls_full_ng{1,2,3}
plot nls_study "steps runtime" nls_{smooth,oscillatory}_study
plot stability stability stability_{classical,repartitioned}{,_wide}
plot convergence convergence convergence_{ng1,ng2,ng3,erk1,erk2,erk4,rho_0,rho_pi256,rho_pi64,rho_pi16}
plot kp "solution spectrum" kp_serial kp_modes
plot vp "solution energy spectrum" vp_serial vp_modes
plot kp_small "error speedup steps runtime" kp_small_{ng1,ng2,ng3,study}
plot vp_small "error speedup steps runtime" vp_small_{ng1,ng2,ng3,study}
plot scaled "error speedup" kp_scaled_ng{1,2,3} vp_scaled_ng{2,3}
PYTHONPATH=python "${PYTHON:-/usr/bin/python3}" -B scripts/results_tables.py "$results" docs/results.md
PYTHONPATH=python "${PYTHON:-/usr/bin/python3}" -B scripts/time_to_error.py "${program[@]}"
