#!/usr/bin/env bash
#SBATCH --job-name=hsmq --output=hsmq-%j.log
#SBATCH --exclusive --time=00:30:00 --signal=USR1@60
#
# One run of any hsmq command, with one rank for each socket, bound to its cores.
#   sbatch --nodes=4 jobs/run.sh sssp roads.gr --source 1 -o distances.tsv
#   jobs/run.sh sssp roads.gr --source 1 -o distances.tsv      (on this machine alone)
set -euo pipefail
jobs=$(dirname "$0") # but Slurm runs a copy of this file
[ -f "$jobs/site.bash" ] || jobs=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed 's|/[^/]*\.sh\b.*||')
# shellcheck source=site.bash
source "$jobs/site.bash"

if [ ! -x "$HSMQ" ]; then
    echo "$HSMQ is not there; run jobs/quickstart.sh, or set HSMQ in jobs/site.bash" >&2
    exit 2
fi

ranks=$((HSMQ_NODES * HSMQ_RANKS_PER_NODE))
if [[ -n ${SLURM_JOB_ID:-} && $HSMQ_LAUNCHER == srun ]]; then
    # Dealt in blocks, ranks that do not fill their sockets would straddle them.
    within_node=block
    ((HSMQ_CORES_PER_NODE == node_cores)) || within_node=cyclic
    # srun does not inherit --cpus-per-task.
    launch=(srun --mpi="$HSMQ_SRUN_MPI" --nodes="$HSMQ_NODES" --ntasks="$ranks"
        --ntasks-per-node="$HSMQ_RANKS_PER_NODE"
        --cpus-per-task=$((HSMQ_CORES_PER_RANK * cpus_per_core))
        --distribution="block:$within_node" --cpu-bind=cores --kill-on-bad-exit)
elif [[ $(mpirun --version) == *"Open MPI"* ]]; then
    launch=(mpirun -np "$ranks" --map-by "ppr:$HSMQ_RANKS_PER_NODE:node:PE=$HSMQ_CORES_PER_RANK"
        --bind-to core)
else
    launch=(mpirun -np "$ranks" -ppn "$HSMQ_RANKS_PER_NODE" -bind-to "core:$HSMQ_CORES_PER_RANK")
fi

echo "${launch[*]} $HSMQ $*" >&2
exec "${launch[@]}" "$HSMQ" "$@"
