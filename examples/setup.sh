# Sourced by the example scripts. Puts the built programs on PATH, and makes the folder $out: the
# script's first argument, or build/examples.
PATH=${REWARP_BUILD:-$(dirname "$0")/../build}/bin:$PATH
out=${1:-$(dirname "$0")/../build/examples}
mkdir -p "$out"

# on_ranks N COMMAND...: runs a command on N ranks of this machine, by mpirun or $REWARP_MPIRUN.
on_ranks() {
    ranks=$1
    shift
    launcher=${REWARP_MPIRUN:-mpirun}
    if $launcher --version 2>&1 | grep -qE 'Open MPI|OpenRTE'; then
        [ "$(id -u)" != 0 ] || set -- --allow-run-as-root "$@"
        set -- --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo "$@"
    fi
    $launcher -n "$ranks" "$@"
}
