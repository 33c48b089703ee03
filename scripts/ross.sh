#!/bin/sh
# Looks at an installed ROSS, for building librewarp-ross.
# Usage: ross.sh flags PREFIX CC MPI_FLAGS...   the compiler's flags, or why that ROSS will not do
#        ross.sh pkg-config PREFIX LIBDIR LIBS  the text of rewarp-ross.pc
set -eu
case $2 in "~" | "~"/*) prefix=$HOME${2#"~"} ;; *) prefix=$(realpath -m -- "$2") ;; esac

refuse() {
    echo "in $prefix, $1" >&2
    exit 1
}

first_of() {
    for path in "$@"; do
        if [ -f "$path" ]; then echo "$path" && return; fi
    done
}

header=$(first_of "$prefix/include/ross/ross.h" "$prefix/include/ross.h")
[ -n "$header" ] || refuse "there is no include/ross.h; give the folder that ROSS was installed into"
headers=$(dirname "$header")
library=$(first_of "$prefix"/lib/libROSS.a "$prefix"/lib64/libROSS.a "$prefix"/lib/*/libROSS.a)
shared=$(first_of "$prefix"/lib/libROSS.so "$prefix"/lib64/libROSS.so "$prefix"/lib/*/libROSS.so)
[ -n "$library" ] || [ -z "$shared" ] || refuse "$shared is a shared library, which the linker's \
--wrap cannot reach into; build ROSS with -DROSS_BUILD_SHARED_LIBS=OFF"
[ -n "$library" ] || refuse "there is no lib/libROSS.a"

declares() { grep -rqs --include='*.h' -- "$1" "$headers"/ross*.h; }

# A ROSS that was built from an archive does not know its version, so its headers decide.
version=$(sed -n 's/^#define ROSS_VERSION "\(.*\)"/\1/p' "$headers/config.h")
case ${version#v} in 9.* | [1-9][0-9].*) known=false ;; *) known=true ;; esac
if ! $known || ! declares 'tw_pe[[:space:]]*\*g_tw_pe;' || ! declares 'tw_gvt_force_update(void)'; then
    refuse "this is ROSS ${version:-of no known version}, and librewarp-ross needs 7.2 or 8.x"
fi

if [ "$1" = flags ]; then
    # Open MPI's handles are addresses of its symbols, and those of MPICH's family are numbers.
    shift 2
    theirs="an MPI other than Open MPI" ours=$theirs
    if nm -u "$library" 2>/dev/null | grep -q ompi_mpi_; then theirs="Open MPI"; fi
    if echo '#include <mpi.h>' | "$@" -E -dM - | grep 'define OPEN_MPI ' >/dev/null; then
        ours="Open MPI"
    fi
    [ "$theirs" = "$ours" ] ||
        refuse "ROSS was built with $theirs, but this build has $ours; give ROSS's mpicc as MPICC"
    printf '%s' "-isystem '$headers' -DRW_ROSS_LIBRARY='\"$library\"'"
    if declares 'tw_kp_rollback_to_sig(.*const \*'; then printf ' -DRW_ROSS_SIG_POINTER'; fi
    if grep -qs s_process_event "$headers"/instrumentation/*.h; then printf ' -DRW_ROSS_LP_TIMES'; fi
    if declares '(\*g_tw_gvt_hook)'; then printf ' -DRW_ROSS_GVT_HOOK'; fi
    echo
    exit
fi

# --undefined takes each wrapped function from the first libROSS.a on the link line, and ours from
# its archive, wherever on that line these flags stand. Those that only some versions have come with
# their neighbours: asking for them would mix two versions, where check.c is to refuse the other.
wraps=$(nm -g --defined-only "$3/librewarp-ross.a" | sed -n 's/.* __wrap_\(.*\)/,--wrap=\1,-u,\1/p' |
    sed 's/,-u,tw_\(kp_rollback_to\|pq_minimum_sig\).*//' | tr -d '\n')
escaped() { printf %s "$1" | sed 's/ /\\ /g'; }
cat <<END
libdir=$(escaped "$3")
ross_library=$(escaped "$library")

Name: rewarp-ross
Description: Records and throttles a model of ROSS $version
Version: $VERSION
Cflags: -I$(escaped "$headers")
Libs: -Wl,-u,__wrap_tw_init$wraps -L\${libdir} -lrewarp-ross \${ross_library} $4
END
