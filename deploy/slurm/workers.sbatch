#!/usr/bin/env bash
# Workers as a Slurm array. Options of sbatch override those below.
#
#   sbatch --array=1-50 workers.sbatch https://HOST:7420 --token-file FILE --tls-ca FILE
#
#SBATCH --job-name=g2euler
#SBATCH --array=1-10
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=2G
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@30
#SBATCH --output=g2euler-%A_%a.log
set -euo pipefail
: "${1:?give the URL of the coordinator, and then any flags for the worker}"

threads=${SLURM_CPUS_PER_TASK:-1}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-2048} * threads))}

# With exec, the worker gets the signal at the time limit or on pre-emption, and hands its tasks back.
exec "${G2EULER:-g2euler}" worker --threads "$threads" --memory "$((megabytes * 3 / 4))M" \
  --exit-when-idle "${G2EULER_IDLE_SECONDS:-600}" --coordinator "$@"
