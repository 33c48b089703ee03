# Sourced by the example scripts. Puts the built programs on PATH, and makes the folder $out: the
# script's first argument, or build/examples.
PATH=${REWARP_BUILD:-$(dirname "$0")/../build}/bin:$PATH
out=${1:-$(dirname "$0")/../build/examples}
mkdir -p "$out"

# launcher N: prints the words that start N ranks on this machine, by mpirun or $REWARP_MPIRUN.
launcher() {
    words=${REWARP_MPIRUN:-mpirun}
    if $words --version 2>&1 | grep -qE 'Open MPI|OpenRTE'; then
        [ "$(id -u)" != 0 ] || words="$words --allow-run-as-root"
        words="$words --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
    fi
    echo "$words -n $1"
}
