#!/usr/bin/env bash
#SBATCH --job-name=hsmq-weak --output=hsmq-weak-%j.log
#SBATCH --exclusive --time=01:00:00
#
# Weak scaling: a generated graph that grows with the cores, here by 2^18 vertices for each.
# Submit it again to carry on after the time limit, or with more nodes to add their points.
#   sbatch --nodes=16 jobs/weak.sh DIRECTORY sssp roads 18
#   sbatch --nodes=16 jobs/weak.sh DIRECTORY graph500 18
set -euo pipefail
jobs=$(dirname "$0") # but Slurm runs a copy of this file
[ -f "$jobs/site.bash" ] || jobs=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed 's|/[^/]*\.sh\b.*||')
# shellcheck source=site.bash
source "$jobs/site.bash"

exec "$HSMQ_PYTHON" -B "$jobs/study.py" weak "$@"
