#!/bin/sh
# Names or installs the Debian packages that a target needs.
# Usage: packages.sh check|install GROUP...
# Groups: required build test smpi lint browser fuzz package portable
set -eu

# Each line is a package, then how to tell that it is there: the compiler, a header, a library of
# libraries.sh, a command, a file, a pkg-config module, a Python module, or the package database.
needs() {
    case $1 in
    required) cat <<'END'
gcc compiler
libc6-dev header stdio.h
libhdf5-dev library HDF5
libgsl-dev library GSL
libfftw3-dev library FFTW
libjansson-dev library JANSSON
libxml2-dev library LIBXML2
zlib1g-dev library ZLIB
libdeflate-dev library LIBDEFLATE
libmagic-dev library LIBMAGIC
END
        ;;
    build)
        needs required
        cat <<'END'
pkg-config command pkg-config
libopen-trace-format2-dev library OTF2
libopenmpi-dev library MPI
openmpi-bin library MPI
libmetis-dev library METIS
libdw-dev library LIBDW
END
        ;;
    test) needs test-tools && needs smpi ;;
    test-tools) cat <<'END'
libcriterion-dev module criterion
g++ command g++
otf2-tools command otf2-print
python3 file /usr/bin/python3
python3-h5py python h5py
END
        ;;
    smpi) echo "libsimgrid-dev command smpirun" ;;
    lint) cat <<'END'
clang-format command clang-format
clang-tidy command clang-tidy
mypy command mypy
libomp-dev package libomp-dev
END
        ;;
    browser) echo "chromium command chromium" ;;
    fuzz) cat <<'END'
clang command clang
libclang-rt-dev package libclang-rt-dev
libomp-dev package libomp-dev
END
        ;;
    portable) cat <<'END'
clang command clang
libomp-dev package libomp-dev
libmpich-dev package libmpich-dev
mpich command mpirun.mpich
END
        ;;
    package) printf '%s\n' "dpkg-dev command dpkg-shlibdeps" "git command git" "man-db command man" ;;
    *) echo "packages.sh: unknown group '$1'" >&2; exit 2 ;;
    esac
}

present() {
    case $1 in
    compiler) compiler=${CC:-cc} && command -v "${compiler%% *}" ;;
    header) echo "#include <$2>" | ${CC:-cc} -E - ;;
    library) case " $libraries " in *" $2 "*) false ;; esac ;;
    command) command -v "$2" ;;
    file) test -e "$2" ;;
    module) pkg-config --exists "$2" ;;
    python) /usr/bin/python3 -c "import $2" ;;
    package) dpkg-query -W -f '${Status}' "$2" | grep -q 'ok installed' ;;
    esac >/dev/null 2>&1
}

# make passes on what it found. Otherwise the libraries are looked for here.
missing_libraries() {
    [ -z "${REWARP_MISSING+set}" ] || { echo "$REWARP_MISSING" && return; }
    found=$(mktemp)
    "$(dirname "$0")/libraries.sh" "$found" >&2 || true
    sed -n 's/\.state := missing$//p' "$found" | tr '\n' ' '
    rm -f "$found"
}

# Asks sudo itself only before an installation, since it logs those who may not use it.
may_install() {
    command -v apt-get >/dev/null || return 1
    [ "$(id -u)" != 0 ] || return 0
    command -v sudo >/dev/null || return 1
    id -nG | grep -qwE 'sudo|admin|wheel' || { [ "$action" = install ] && sudo -nl >/dev/null 2>&1; }
}

missing_of() {
    for group in "$@"; do needs "$group"; done | sort -u | while read -r package how what; do
        present "$how" "$what" || printf ' %s' "$package"
    done
}

explain() {
    echo "Missing, by Debian's names:$missing"
    for name in $libraries; do
        needs required | grep -q " $name\$" || continue
        echo "$name was not found. Load its module, or give make ${name}_PREFIX=DIR, or" \
            "${name}_CFLAGS and ${name}_LIBS."
    done
    if may_install; then
        echo "To install them: ${sudo:+sudo }apt-get install$missing"
    else
        echo "docs/install.md says how to build without root."
    fi
}

action=$1
shift
for group in "$@"; do needs "$group" >/dev/null; done
libraries=$(missing_libraries)
missing=$(missing_of "$@")
[ -n "$missing" ] || exit 0
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo

if [ "$action" = check ] || ! may_install; then
    # The build goes on without its optional libraries, and says so. Tests skip a missing SimGrid.
    # shellcheck disable=SC2046
    missing=$(missing_of $(echo "$@" | sed 's/build/required/; s/test/test-tools/'))
    [ -n "$missing" ] || exit 0
    explain >&2
    exit 1
fi

echo "Installing:$missing"
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
