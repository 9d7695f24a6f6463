#!/bin/bash
# The paper's Vlasov-Poisson run on 2048 time ranks. Submit it from the project's root, and again if it stops:
#
#     sbatch options/cluster.slurm
#
# For KP, take kp_ng3.opts: on 2048 ranks each has four slices. With more ranks than slices, add -space_ranks.
#SBATCH --job-name=exparareal
#SBATCH --ntasks=2048
#SBATCH --mem-per-cpu=1G
#SBATCH --time=00:30:00
# Five minutes before the limit, every rank gets SIGUSR1, and the run saves itself and exits with status 4.
#SBATCH --signal=USR1@300

experiment=${1:-vp_ng3}
resume=()
[[ -e $experiment.checkpoint ]] && resume=(-restart "$experiment.checkpoint")
# Without the right --mpi, the tasks do not find each other. `srun --mpi=list` shows those that a cluster has.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" build/exparareal -options_file "options/$experiment.opts" -output "$experiment.h5" \
  -checkpoint "$experiment.checkpoint" "${resume[@]}"
