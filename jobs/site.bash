# shellcheck shell=bash
# The settings of your site, for every script here. The environment overrides each of them.

# Load the modules that hsmq was built with:
# module load gcc openmpi

# sbatch reads these as you submit, so source this file in your shell first:
# export SBATCH_ACCOUNT=my-project SBATCH_PARTITION=compute

: "${HSMQ:=$(realpath -m "$(dirname "${BASH_SOURCE[0]}")/../build/hsmq")}"
: "${HSMQ_PYTHON:=$(PATH=/usr/bin:$PATH command -v python3)}" # with matplotlib, for plots

: "${HSMQ_LAUNCHER:=srun}" # or mpirun, which is always used outside Slurm
: "${HSMQ_SRUN_MPI:=pmix}" # pmi2 for MPICH; see srun --mpi=list

# Your own shell stops here, or it would hand the shape of the login node to every job.
[ -n "${jobs:-}" ] || return 0

count_parts() { lscpu --parse="$1" | grep -v '^#' | sort -u | wc -l; }

# A node as Slurm knows it, or else this machine. Slurm's CPUs are hardware threads or, at some
# sites, cores.
if [ -n "${SLURM_JOB_NODELIST:-}" ] && read -r node_cpus sockets node_cores \
    < <(sinfo --noheader --Node --nodes="$SLURM_JOB_NODELIST" --format='%c %X %Y'); then
    node_cores=$((sockets * node_cores))
else
    sockets=$(count_parts SOCKET) node_cores=$(count_parts SOCKET,CORE)
    node_cpus=$(getconf _NPROCESSORS_ONLN)
    [ "${SLURM_CPUS_ON_NODE:-$node_cpus}" -gt "$node_cores" ] || node_cpus=$node_cores
fi
cpus_per_core=$((node_cpus > node_cores ? node_cpus / node_cores : 1))

# The least that the job has of any node. Slurm may keep some cores for itself or for other jobs.
granted=${SLURM_JOB_CPUS_PER_NODE:-${SLURM_CPUS_ON_NODE:-$node_cpus}} # such as "62(x3),60"
granted=$(tr , '\n' <<<"$granted" | cut -d '(' -f 1 | sort -n | sed -n 1p)

# The shape of a run: all nodes of the job, one rank for each socket, one thread for each core.
: "${HSMQ_NODES:=${SLURM_JOB_NUM_NODES:-1}}"
: "${HSMQ_CORES_PER_NODE:=$((granted > cpus_per_core ? granted / cpus_per_core : 1))}"
: "${HSMQ_RANKS_PER_NODE:=$((sockets < HSMQ_CORES_PER_NODE ? sockets : HSMQ_CORES_PER_NODE))}"
: "${HSMQ_CORES_PER_RANK:=$((HSMQ_CORES_PER_NODE / HSMQ_RANKS_PER_NODE))}"

export "${!HSMQ@}"
