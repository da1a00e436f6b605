#!/usr/bin/env bash
#SBATCH --job-name=hsmq-strong --output=hsmq-strong-%j.log
#SBATCH --exclusive --time=01:00:00
#
# Strong scaling: one graph on 1 core, 2, 4 and so on up to the whole job, with a report in DIRECTORY.
# Submit it again to carry on after the time limit, or with more nodes to add their points.
#   sbatch --nodes=16 jobs/strong.sh DIRECTORY sssp roads.gr
#   sbatch --nodes=16 jobs/strong.sh DIRECTORY graph500 26 --kernel bfs
set -euo pipefail
jobs=$(dirname "$0") # but Slurm runs a copy of this file
[ -f "$jobs/site.bash" ] || jobs=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed 's|/[^/]*\.sh\b.*||')
# shellcheck source=site.bash
source "$jobs/site.bash"

exec "$HSMQ_PYTHON" -B "$jobs/study.py" strong "$@"
