#!/usr/bin/env bash
#SBATCH --job-name=hsmq-search --output=hsmq-search-%j.log
#SBATCH --exclusive --time=01:00:00 --signal=B:USR1@120
#
# A search that outlasts its jobs. Slurm warns this script before the time limit. It passes that on,
# the program saves a checkpoint and prints a line that starts with "paused", and the script submits
# itself again.
#   sbatch --nodes=4 jobs/search.sh build/examples/tsp cities.tsp cities.checkpoint
# Later jobs get this one's nodes and time limit. HSMQ_NEXT_JOB holds further options for sbatch.
set -euo pipefail
jobs=$(dirname "$0") # but Slurm runs a copy of this file
[ -f "$jobs/site.bash" ] || jobs=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed 's|/[^/]*\.sh\b.*||')

if [ $# -lt 1 ] || [ -z "${SLURM_JOB_ID:-}" ]; then
    echo "usage: sbatch jobs/search.sh PROGRAM [ARGUMENT]..." >&2
    exit 2
fi
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
mkfifo "$scratch/pipe"
tee "$scratch/output" <"$scratch/pipe" &
HSMQ=$(realpath "$1") "$jobs/run.sh" "${@:2}" >"$scratch/pipe" &
launcher=$!

# Both srun and mpirun pass the signal to the ranks. It also cuts a wait short.
trap 'warned=yes; kill -USR1 "$launcher" || true' USR1
warned=yes
while [ -n "$warned" ]; do
    warned='' status=0
    wait "$launcher" || status=$?
done
wait
[ "$status" -eq 0 ] || exit "$status"

if grep -q '^paused' "$scratch/output"; then
    read -ra next <<<"${HSMQ_NEXT_JOB:-}"
    sbatch --nodes="$SLURM_JOB_NUM_NODES" --time="$(squeue -h -j "$SLURM_JOB_ID" -o %l)" \
        "${next[@]}" "$jobs/search.sh" "$@"
fi
