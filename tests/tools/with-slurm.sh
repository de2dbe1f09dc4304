#!/usr/bin/env bash
# Usage, as root: with-slurm.sh COMMAND...
# Runs COMMAND beside a Slurm of three nodes that lives in private network and mount namespaces, so that it
# can neither reach nor disturb a real cluster. Needs Debian's slurmctld, slurmd, slurm-client, munge, iproute2.
# Each node is a slurmd with a loopback port of its own. A job that outgrows its memory is killed.
set -euo pipefail

[[ $1 == --in-namespaces ]] || exec unshare --net --mount bash "$0" --in-namespaces "$@"
shift

home=$(mktemp -d)
daemons=()

finish() {
    timeout 5 scancel --me || true
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" && wait "${daemons[i]}" || true
    done
    umount /etc/slurm && rm -rf "$home"
}

start() {
    "$@" >"$home/$1.${#daemons[@]}.log" 2>&1 &
    daemons+=($!)
}

await() {
    for _ in $(seq 100); do
        if "$@"; then return; fi
        sleep 0.2
    done
    tail "$home"/*.log >&2
    return 1
}

nodes_are_idle() { [[ $(timeout 1 sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

# Name lookups offer IPv4 only if some address other than 127.0.0.1 exists.
ip link set lo up
ip address add 127.0.0.2/8 dev lo

# The executor plugin clears SLURM_CONF for its job steps, so the config must be in the usual place.
chmod 755 "$home"
mount --bind "$home" /etc/slurm
trap finish EXIT

host=$(hostname --short)
settings=(
    ClusterName=diggof "SlurmctldHost=$host(127.0.0.1)" SlurmUser=root "AuthInfo=socket=$home/munge.socket"
    CommunicationParameters=NoCtldInAddrAny,NoInAddrAny ProctrackType=proctrack/linuxproc TaskPlugin=task/none
    SelectType=select/cons_tres SelectTypeParameters=CR_Core_Memory SlurmdParameters=config_overrides
    SchedulerParameters=batch_sched_delay=0,sched_interval=1 MinJobAge=3600
    JobAcctGatherType=jobacct_gather/linux JobAcctGatherParams=OverMemoryKill JobAcctGatherFrequency=task=1
    "StateSaveLocation=$home" "SlurmctldPidFile=$home/ctld.pid" "SlurmdSpoolDir=$home/%n" "SlurmdPidFile=$home/%n.pid"
)
for n in 1 2 3; do
    mkdir "$home/node$n"
    settings+=("NodeName=node$n NodeHostname=$host NodeAddr=127.0.0.1 Port=1700$n CPUs=2 RealMemory=8000")
done
settings+=("PartitionName=test Nodes=ALL Default=YES State=UP LLN=YES")
printf '%s\n' "${settings[@]}" >"$home/slurm.conf"

mungekey --create --keyfile "$home/munge.key"
start munged --foreground --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed"
await test -S "$home/munge.socket"
start slurmctld -D
for n in 1 2 3; do start slurmd -D -N "node$n"; done
await nodes_are_idle

"$@"
