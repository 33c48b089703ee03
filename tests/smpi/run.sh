#!/bin/sh
# Runs the Time Warp kernel on a simulated cluster, after `make smpi`.
# Usage: tests/smpi/run.sh RANKS [--platform NAME|FILE] [--set KEY=VALUE]... OPTION...
# The other options are those of `rewarp-sim timewarp`.
set -eu
here=$(dirname "$0")
program=${REWARP_BUILD:-$here/../../build}/smpi/rewarp-smpi
case ${1:-} in
[1-9] | [1-9][0-9] | 1[01][0-9] | 12[0-8]) ;;
*) echo "usage: $0 RANKS OPTION..., with 1 to 128 ranks" >&2 && exit 2 ;;
esac
[ -e "$program" ] || { echo "$program is missing; run 'make smpi'" >&2 && exit 1; }
ranks=$1
shift
# smpirun would split an argument at its spaces. The program turns this character back into them.
for word; do
    shift
    case $word in *' '*) word=$(printf %s "$word" | tr ' ' '\037') ;; esac
    set -- "$@" "$word"
done
# The ranks share their globals, and so see each other's packets under way.
SMPI_PRIVATIZATION=no exec smpirun -quiet -np "$ranks" -platform "$here/cluster.xml" \
    --cfg=network/model:CM02 --cfg=surf/precision:1e-11 --log=root.thresh:error "$program" "$@"
