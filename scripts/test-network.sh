#!/usr/bin/env bash
# `npm run test:network`: the MPI tests over TCP, with two ranks in each of two network namespaces that
# this script makes and removes. Needs root, Open MPI and iproute2.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
name=krylov$$
clean() {
  for side in 1 2; do ip netns delete "$name-$side" 2>/dev/null || true; done
  rm -rf "$work"
}
trap clean EXIT

for side in 1 2; do ip netns add "$name-$side"; done
ip link add wire netns "$name-1" type veth peer name wire netns "$name-2"
for side in 1 2; do
  ip -n "$name-$side" address add "192.0.2.$side/24" dev wire
  ip -n "$name-$side" link set wire up
  ip -n "$name-$side" link set lo up
done

# Stands in for ssh. Open MPI tells machines apart by their names, so each namespace gets one.
cat >"$work/enter" <<END
#!/bin/sh
side=\${1##*.}
shift
exec ip netns exec "$name-\$side" unshare --uts sh -c "echo $name-\$side >/proc/sys/kernel/hostname; \$*"
END
chmod +x "$work/enter"

"$work/enter" 1 timeout 900 mpirun --allow-run-as-root --oversubscribe --bind-to none -x PATH \
  --host 192.0.2.1:2,192.0.2.2:2 -n 4 --mca plm_rsh_agent "$work/enter" --mca mpi_yield_when_idle 1 \
  --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire \
  node test/mpi/ranks/run.mjs "$work"

if grep '"error"' "$work/rank-"?.json; then exit 1; fi
for rank in 1 2 3; do cmp "$work/rank-0.json" "$work/rank-$rank.json"; done
bytes=$(ip netns exec "$name-2" cat /sys/class/net/wire/statistics/tx_bytes)
((bytes > 1000000))
echo "Every case passed on 4 ranks, and the second namespace sent $bytes bytes."
