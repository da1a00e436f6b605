#!/usr/bin/env bash
#SBATCH --job-name=hsmq-queries --output=hsmq-queries-%j.log
#SBATCH --exclusive --time=01:00:00 --signal=USR1@60
#
# Partition once, query often. The first job stores GRAPH.hsg and GRAPH.parts beside the graph, and
# later ones reuse them on any number of nodes. A job that ran out of time carries on if resubmitted.
#   sbatch --nodes=4 jobs/queries.sh sssp roads.gr --sources sources.txt -o distances.tsv
# HSMQ_READ_OPTIONS holds options for reading the graph, such as --undirected.
set -euo pipefail
jobs=$(dirname "$0") # but Slurm runs a copy of this file
[ -f "$jobs/site.bash" ] || jobs=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed 's|/[^/]*\.sh\b.*||')
# shellcheck source=site.bash
source "$jobs/site.bash"

if [ $# -lt 2 ]; then
    echo "usage: jobs/queries.sh sssp|bfs|astar GRAPH [OPTION]... -o FILE" >&2
    exit 2
fi
command=$1 graph=$2
stored=${graph%.hsg}.hsg
parts=${graph%.hsg}.parts
read -ra read_options <<<"${HSMQ_READ_OPTIONS:-}"

is_stored() {
    [[ -f $stored && ! $graph -nt $stored && -f $stored.options ]] &&
        [ "$(<"$stored.options")" = "${read_options[*]}" ]
}

if [ "$graph" != "$stored" ] && ! is_stored; then
    rm -f "$stored.options"
    "$jobs/run.sh" convert "$graph" "$stored" --partitioner block "${read_options[@]}"
    echo "${read_options[*]}" >"$stored.options"
fi
# Many parts for each rank keep all ranks busy while the frontier is in few of them.
if [[ ! -f $parts || $stored -nt $parts ]]; then
    "$jobs/run.sh" partition "$stored" --parts $((64 * HSMQ_NODES * HSMQ_RANKS_PER_NODE)) -o "$parts"
fi
exec "$jobs/run.sh" "$command" "$stored" --partition "$parts" --resume "${@:3}"
