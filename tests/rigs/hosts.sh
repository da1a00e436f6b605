#!/usr/bin/env bash
# Usage: tests/rigs/hosts.sh [--hosts N] [--delay MS] [--loss PERCENT] [--pin] COMMAND...
#
# Runs COMMAND on the head of a private network of N hosts (2 by default), named host1 to hostN.
# There the mpirun of Open MPI or MPICH deals its ranks to the hosts in turn, and they talk TCP.
#
#   --delay MS      delays each host's link by whole milliseconds; a round trip takes 4 times MS
#   --loss PERCENT  drops so many of the packets that reach a host
#   --pin           gives each host cores of its own, for benchmarks
#
# The rig has its own network, mounts and process ids. So no packet can leave it, any number of
# rigs can run at once, and however COMMAND ends, the kernel removes all that was started.
# Exits with COMMAND's status, or with 77 where it cannot run.
set -euo pipefail
# shellcheck source=rig.bash
source "$(dirname "$0")/rig.bash"

if [ -z "${RIG_DIR:-}" ]; then
    need ip unshare setpriv
    isolate=(unshare --net --uts --ipc --pid --mount-proc --fork --kill-child)
    "${isolate[@]}" ip link add probe type bridge 2>/dev/null ||
        skip "making network namespaces takes root"
    RIG_DIR=/run/rig exec setpriv --pdeathsig KILL "${isolate[@]}" "$0" "$@"
fi

hosts=2 delay=0 loss=0 pin=false
while [[ ${1:-} == --* ]]; do
    case $1 in
    --hosts) hosts=$2 && shift ;;
    --delay) delay=$2 && shift ;;
    --loss) loss=$2 && shift ;;
    --pin) pin=true ;;
    *) fail "unknown option $1" ;;
    esac
    shift
done
[ $# -gt 0 ] || fail "no command to run"
[[ $hosts =~ ^[1-9][0-9]*$ && $hosts -le 250 ]] || fail "--hosts takes 1 to 250"
[[ $delay =~ ^[0-9]+$ ]] || fail "--delay takes whole milliseconds"
[ "$delay" = 0 ] || need vde_switch wirefilter
[ "$delay" = 0 ] || [ -w /dev/net/tun ] || skip "delay takes /dev/net/tun"
[ "$loss" = 0 ] || need nft

readonly subnet=10.77.0

make_head() {
    mount -t tmpfs -o mode=755 rig /run
    mkdir "$RIG_DIR"
    echo head >/proc/sys/kernel/hostname
    printf '127.0.0.1 localhost\n%s.254 head\n' $subnet >"$RIG_DIR/hosts"
    mount --bind "$RIG_DIR/hosts" /etc/hosts
    ip -batch - <<END
link set lo up
link add switch address 02:77:00:00:00:fe type bridge
address add $subnet.254/24 dev switch
link set switch up
END
}

# Not every kernel has netem, so the link runs through two taps with wirefilter between them.
delay_link() {
    local host=$1
    ip -batch - <<END
tuntap add $host-a mode tap
tuntap add $host-b mode tap
link add $host-wire up type bridge
link set $host master $host-wire
link set $host-a master $host-wire up
link set $host-b master switch up
END
    vde_switch --daemon --hub --tap "$host-a" --sock "$RIG_DIR/$host.vde" </dev/null &>/dev/null
    await "the hub of $host" test -S "$RIG_DIR/$host.vde/ctl"
    sleep infinity 2>/dev/null | wirefilter -v "$RIG_DIR/$host.vde:tap://$host-b" \
        -d "$delay" &>"$RIG_DIR/$host.log" &
    await "the wire of $host" has_carrier "$host-b"
}

has_carrier() {
    [[ $(ip link show "$1") == *"state UP"* ]]
}

drop_packets() {
    ip netns exec "$1" nft -f - <<END
table ip loss {
    chain input {
        type filter hook input priority 0
        iifname eth0 numgen random mod 10000 < $(awk "BEGIN { print int($loss * 100) }") drop
    }
}
END
}

# Host number $1's equal part of the cores that we may use.
cores_of() {
    local ranges cores=() range
    IFS=, read -ra ranges < <(awk '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
    for range in "${ranges[@]}"; do
        mapfile -t -O ${#cores[@]} cores < <(seq "${range%-*}" "${range#*-}")
    done
    local each=$((${#cores[@]} / hosts)) IFS=,
    ((each > 0)) || skip "--pin takes a core for each host"
    echo "${cores[*]:($1 - 1) * each:each}"
}

make_host() {
    local number=$1 host=host$1
    echo "$subnet.$number $host" >>"$RIG_DIR/hosts"
    echo "$host slots=$(nproc)" >>"$RIG_DIR/hostfile"
    echo "$host" >>"$RIG_DIR/hydra-hostfile"
    ip netns add "$host"
    ip link add "$host" up master switch type veth peer name eth0 netns "$host"
    # A packet that is lost then costs about a real network's timeout, not the default 200 ms.
    ip -netns "$host" -batch - <<END
link set lo up
link set eth0 up
address add $subnet.$number/24 dev eth0 noprefixroute
route add $subnet.0/24 dev eth0 rto_min 10ms
END
    [ "$delay" = 0 ] || delay_link "$host"
    [ "$loss" = 0 ] || drop_packets "$host"
    ! $pin || cores_of "$number" >"$RIG_DIR/$host.cores"
}

make_head
for number in $(seq "$hosts"); do
    make_host "$number"
done

RIG_ON=$(realpath "$(dirname "$0")/on.sh")
export RIG_ON RIG_HOSTS=$hosts

# Open MPI
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_btl_tcp_if_include=$subnet.0/24
# Each host takes itself for the only user of the cores.
$pin || export OMPI_MCA_mpi_yield_when_idle=1

# Its launcher up to version 4
export OMPI_MCA_plm_rsh_agent=$RIG_ON OMPI_MCA_plm_rsh_no_tree_spawn=1
export OMPI_MCA_orte_default_hostfile=$RIG_DIR/hostfile OMPI_MCA_orte_tmpdir_base=$RIG_DIR
export OMPI_MCA_rmaps_base_mapping_policy=node OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_oob_tcp_if_include=$subnet.0/24
# The daemons would each map the topology at one address, and now and then crash.
export OMPI_MCA_rtc=^hwloc

# Its launcher from version 5
export PRTE_MCA_plm_ssh_agent=$RIG_ON PRTE_MCA_plm_ssh_no_tree_spawn=1
export PRTE_MCA_prte_default_hostfile=$RIG_DIR/hostfile PRTE_MCA_prte_tmpdir_base=$RIG_DIR
export PRTE_MCA_rmaps_default_mapping_policy=node:oversubscribe
export PRTE_MCA_hwloc_default_binding_policy=none PRTE_MCA_prte_if_include=$subnet.0/24

# MPICH
export HYDRA_LAUNCHER=rsh HYDRA_LAUNCHER_EXEC=$RIG_ON HYDRA_HOST_FILE=$RIG_DIR/hydra-hostfile
export HYDRA_IFACE=switch

# UCX knows a host by its kernel, and would go through shared memory.
export UCX_TLS=tcp,self UCX_NET_DEVICES=eth0 FI_TCP_IFACE=eth0

# This shell is process 1, which gets only the signals that it traps.
trap 'exit 130' INT
trap 'exit 143' TERM
"$@" <&0 &
wait $!
