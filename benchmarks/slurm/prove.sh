#!/usr/bin/env bash
# Start a one-node Slurm, run check.py against it, and stop it (docs/guides/cluster.md).
# Arguments choose among its proofs: cold_start, whole_experiment.
set -euo pipefail
here="$(cd "$(dirname "$0")" && pwd)"
venv="$(cd "$here/../../.venv" && pwd)"
PATH="$PATH:/usr/sbin:/sbin"

refuse() {
  echo "make slurm: $1" >&2
  exit 2
}

if [ "${1:-}" != --inside ]; then
  for tool in slurmctld slurmd sbatch munged mungekey ip ss; do
    command -v $tool > /dev/null || refuse "$tool is missing; apt-get install slurm-wlm munge iproute2"
  done
  [ "$(id -u)" = 0 ] || refuse "slurmd needs root; run it with sudo"
  # In their own namespaces the daemons have no network but loopback, and cannot outlive this script.
  isolated=(unshare --net --uts --mount --pid --mount-proc --fork --kill-child)
  "${isolated[@]}" true || refuse "this machine allows no namespaces; use a virtual machine"
  scratch="$(mktemp -d -t dnacodec-slurm-XXXXXX)"
  chmod 755 "$scratch"
  "${isolated[@]}" "$0" --inside "$scratch" "$@" || {
    echo "make slurm: failed; the logs are in $scratch" >&2
    exit 1
  }
  rm -r "$scratch"
  exit
fi

scratch="$2" state="$2/slurm" installed="$2/installed"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # With only 127.0.0.1, getaddrinfo decides that there is no IPv4.

# A wheel, installed where not even root can write. Its dependencies are the ones in .venv.
"$venv/bin/python" -m build --wheel --no-isolation --outdir "$scratch" "$here/../.." > "$scratch/build.log" 2>&1
"$venv/bin/python" -m venv --without-pip "$installed"
"$venv/bin/pip" --python "$installed/bin/python" install -q --no-index --no-deps "$scratch"/*.whl
echo "$venv"/lib/python*/site-packages > "$(echo "$installed"/lib/python*/site-packages)/dependencies.pth"
for folder in "$installed" "$venv"; do
  mount --bind "$folder" "$folder"
  mount -o remount,bind,ro "$folder"
done

mkdir -p "$state/controller" "$state/node" "$scratch/home"
export HOME="$scratch/home" PATH="$installed/bin:$PATH"
unset DNACODEC_CACHE XDG_CACHE_HOME PYTHONPATH SLURM_CONF
# Snakemake's plugin hides SLURM_CONF from its jobs, so the usual place is covered, in this namespace only.
mount -t tmpfs none /etc/slurm
sed "s|@STATE@|$state|" "$here/slurm.conf" > /etc/slurm/slurm.conf
mungekey --create --keyfile "$state/munge.key"
munged --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munged.pid" \
  --log-file "$state/munged.log" --seed-file "$state/munged.seed"
slurmctld -D > "$state/slurmctld.log" 2>&1 &
slurmd -D > "$state/slurmd.log" 2>&1 &

cd "$scratch"
python "$here/check.py" "$state/jobs.txt" "${@:3}"
