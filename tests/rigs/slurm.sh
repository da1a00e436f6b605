#!/usr/bin/env bash
# Usage: tests/rigs/slurm.sh COMMAND...
#
# RIG_NODE_OPTIONS holds further words for the nodes in slurm.conf, such as CoreSpecCount=1.
# Runs COMMAND on the login node of a private Slurm cluster, whose two nodes are hosts of hosts.sh.
# It shares no key, port or file with a Slurm that the machine may have.
# Exits with COMMAND's status, or with 77 where it cannot run.
set -euo pipefail
# shellcheck source=rig.bash
source "$(dirname "$0")/rig.bash"

need munged slurmctld slurmd sbatch
[ -n "${RIG_DIR:-}" ] || exec "$(dirname "$0")/hosts.sh" --hosts 2 "$0" "$@"

# Jobs are to find their hosts and bindings as they do on a cluster.
unset "${!SLURM_@}" "${!SBATCH_@}" OMPI_MCA_orte_default_hostfile OMPI_MCA_plm_rsh_agent \
    OMPI_MCA_rmaps_base_mapping_policy OMPI_MCA_rmaps_base_oversubscribe \
    OMPI_MCA_hwloc_base_binding_policy "${!HYDRA_@}" "${!PRTE_MCA_plm_@}" "${!PRTE_MCA_rmaps_@}" \
    PRTE_MCA_prte_default_hostfile PRTE_MCA_hwloc_default_binding_policy

state=$RIG_DIR/slurm
mkdir -p "$state"/{controller,host1,host2}
(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --force --key-file="$state/munge.key" --socket="$state/munge" \
    --pid-file="$state/munged.pid" --log-file="$state/munged.log" --seed-file="$state/munged.seed"

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=rig
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=$state/munge
StateSaveLocation=$state/controller
SlurmctldPidFile=$state/slurmctld.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n.pid
SlurmdLogFile=$state/%n.log
TmpFS=$state/%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MessageTimeout=60
ReturnToService=2
NodeName=host[1-2] $(slurmd -C | grep -o 'CPUs=.*ThreadsPerCore=[0-9]*') ${RIG_NODE_OPTIONS:-}
PartitionName=all Nodes=ALL Default=YES State=UP
END

all_idle() {
    [ "$(sinfo --noheader --format='%D %t' 2>/dev/null)" = "2 idle" ]
}

show_logs() {
    [ $? -eq 0 ] || tail -n 15 "$state"/*.log >&2
}
trap show_logs EXIT

slurmctld
await "slurmctld" grep -qs "Running as primary" "$state/slurmctld.log"
"$RIG_ON" host1 slurmd
"$RIG_ON" host2 slurmd
await "Slurm's nodes" all_idle
"$@"
