#!/bin/sh
# Finds the libraries, and keeps their flags in a file that make includes. A library that was found
# keeps its flags until the user names it anew, so `sudo make install` needs no modules loaded.
# Usage: libraries.sh FILE
# It reads CC, CPPFLAGS, LDFLAGS, MPICC, and NAME_PREFIX, NAME_CFLAGS and NAME_LIBS of each
# library (see docs/install.md). It prints nothing unless a library that the user named fails.
# shellcheck disable=SC2086
set -euf

# Name, pkg-config modules, libraries, folder under include/, header, a function, and a condition on
# the version. Commas part alternatives, and + stands for a space. MPI is first, since the headers
# of a parallel HDF5 include mpi.h.
table() {
    cat <<'END'
MPI ompi-c,mpich,mpi -lmpi,-lmpich . mpi.h MPI_Iallreduce 1
HDF5 hdf5,hdf5-serial -lhdf5 . hdf5.h H5Fopen H5_VERSION_GE(1,10,7)&&(H5_VERSION_LE(1,10,99)||H5_VERSION_GE(1,12,1))
OTF2 otf2 -lotf2,-lopen-trace-format2 . otf2/otf2.h OTF2_Reader_Open OTF2_VERSION_MAJOR>=3
GSL gsl -lgsl+-lgslcblas . gsl/gsl_cdf.h gsl_cdf_tdist_Pinv 1
FFTW fftw3 -lfftw3 . fftw3.h fftw_execute 1
JANSSON jansson -ljansson . jansson.h json_object 1
LIBXML2 libxml-2.0 -lxml2 libxml2 libxml/parser.h xmlNewParserCtxt 1
ZLIB zlib -lz . zlib.h inflate 1
LIBDEFLATE libdeflate -ldeflate . libdeflate.h libdeflate_adler32 1
LIBMAGIC libmagic -lmagic . magic.h magic_buffer 1
METIS metis -lmetis,-lmetis+-lGKlib . metis.h METIS_SetDefaultOptions METIS_VER_MAJOR>=5
LIBDW libdw -ldw+-lelf . elfutils/libdwfl.h dwfl_begin 1
END
}

file=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mpi_flags='' mpi_libraries=''

value_of() { eval "printf %s \"\${$1:-}\""; }
kept() { [ ! -f "$file" ] || sed -n "s/^$1 := //p" "$file"; }
each() { echo "$1" | tr , ' '; }

absolute() {
    case $1 in "~" | "~"/*) echo "$HOME${1#"~"}" ;; *) realpath -ms -- "$1" ;; esac
}

# The system's folders are left out, or they would hide a library that the user named. Programs are
# told of a folder that the loader does not search.
tidy() {
    for word in "$@"; do
        case $word in
        -I/usr/include | -I/usr/include/. | -L/usr/lib | -L/usr/lib64 | -L/lib | -L/lib64) ;;
        -L/usr/lib/*-linux-gnu) ;;
        -I*) printf ' -isystem %s' "${word#-I}" ;;
        -L/usr/lib/* | -L/usr/lib64/*) printf ' %s' "$word" ;;
        -L/*) printf ' %s -Wl,-rpath,%s' "$word" "${word#-L}" ;;
        *) printf ' %s' "$word" ;;
        esac
    done | cut -c2-
}

# Whether a program compiles and links with these flags, which it leaves in $flags and $libraries.
works() {
    flags=$(tidy $1) libraries=$(tidy $2)
    cat >"$scratch/probe.c" <<END
#include <$header>
#if !($condition)
#error "this version is too old: Rewarp needs $condition"
#endif
void (*volatile used)(void) = (void (*)(void))$function;
int main(void) { return 0; }
END
    ${CC:-cc} $flags $mpi_flags ${CPPFLAGS:-} "$scratch/probe.c" -o "$scratch/probe" ${LDFLAGS:-} \
        $libraries $mpi_libraries -lm >"$scratch/try" 2>&1 && return
    [ -s "$scratch/log" ] || cp "$scratch/try" "$scratch/log"
    return 1
}

by_module() { # [the only folder to look in]
    for module in $(each "$modules"); do
        [ -z "${1:-}" ] || { module=$1/$module.pc && [ -f "$module" ]; } || continue
        pkg-config --exists "$module" 2>/dev/null || continue
        works "$(pkg-config --cflags "$module")" "$(pkg-config --libs "$module")" && return
    done
    return 1
}

by_name() { # COMPILER_FLAGS LINKER_FLAGS
    for choice in $(each "$names"); do
        works "$1" "$2 $(echo "$choice" | tr + ' ')" && return
    done
    return 1
}

by_prefix() {
    for folder in "$1/lib" "$1/lib64" "$1/lib/$(${CC:-cc} -dumpmachine)"; do
        by_module "$folder/pkgconfig" && return
    done
    include=$(realpath -ms "$1/include/$subfolder")
    if [ ! -f "$include/$header" ]; then
        echo "there is no $include/$header" >"$scratch/log"
        return 1
    fi
    works_in=$(for folder in "$1/lib" "$1/lib64"; do [ ! -d "$folder" ] || echo "-L$folder"; done)
    by_name "-I$include" "$works_in"
}

# The wrappers of Open MPI, MPICH and the MPIs made from them all print their command for -show.
by_wrapper() {
    command -v "${1%% *}" >/dev/null || { echo "there is no command $1" >"$scratch/log" && return 1; }
    compile='' link='' passes=false
    for word in $($1 -show 2>/dev/null); do
        if $passes; then link="$link -Wl,$word" passes=false && continue; fi
        case $word in
        -Xlinker) passes=true ;;
        -I* | -D*) compile="$compile $word" ;;
        -L* | -l* | -Wl,* | -pthread | *.so | *.a) link="$link $word" ;;
        esac
    done
    works "$compile" "$link"
}

as_asked() {
    if [ -n "$own_flags$own_libraries" ]; then
        [ -n "$own_libraries" ] || { by_name "$own_flags" "" && return; }
        works "$own_flags" "$own_libraries"
    elif [ -n "$wrapper" ]; then
        by_wrapper "$wrapper"
    else
        by_prefix "$prefix"
    fi
}

# A compiler that knows MPI itself comes first, then the mpicc of a module that is loaded.
by_search() {
    if [ "$name" = MPI ] && { works "" "" || by_wrapper mpicc; }; then return; fi
    by_module || by_name "" "" || by_name "-I/usr/include/$subfolder" ""
}

# The launcher lies beside the wrapper, and is named like it: mpicc.mpich has mpirun.mpich.
launcher_of() {
    beside=$(command -v "${1%% *}" | sed -n 's|/mpi[a-z]*cc\([^/]*\)$|/mpirun\1|p')
    if [ -x "$beside" ]; then echo "$beside"; else echo mpirun; fi
}

read_request() {
    prefix=$(value_of "${name}_PREFIX") wrapper=''
    own_flags=$(value_of "${name}_CFLAGS") own_libraries=$(value_of "${name}_LIBS")
    case $prefix in "" | none) ;; *) prefix=$(absolute "$prefix") ;; esac
    if [ "$name" = MPI ]; then
        wrapper=${MPICC:-}
        [ -z "$prefix" ] || [ ! -x "$prefix/bin/mpicc" ] || wrapper=$prefix/bin/mpicc
    fi
    request=$(echo ${prefix:+"${name}_PREFIX=$prefix"} ${wrapper:+"MPICC=$wrapper"} \
        ${own_flags:+"${name}_CFLAGS=$own_flags"} ${own_libraries:+"${name}_LIBS=$own_libraries"})
}

# Sets $state to found, missing or none.
settle() {
    state=$(kept "$name.state") flags=$(kept "$name.flags") libraries=$(kept "$name.libraries")
    before=$(kept "$name.request")
    if [ "${state:-missing}" != missing ] && [ "${request:=$before}" = "$before" ]; then return; fi
    : >"$scratch/log"
    state=found
    if [ "$prefix" = none ]; then
        state=none flags='' libraries=''
    elif [ -z "$request" ]; then
        by_search || state=missing flags='' libraries=''
    elif ! as_asked; then
        head -n 8 "$scratch/log" >&2
        echo "$name cannot be used with $request"
        exit 1
    fi
    case ${CC:-} in *mpi*) usual=$CC ;; *) usual=mpicc ;; esac
    [ "$name" != MPI ] || launcher=$(launcher_of "${wrapper:-$usual}")
}

launcher=$(kept launcher)
table >"$scratch/table"
while read -r name modules names subfolder header function condition; do
    read_request
    settle </dev/null
    [ "$name" != MPI ] || mpi_flags=$flags mpi_libraries=$libraries
    printf "$name.%s := %s\n" request "$request" state "$state" flags "$flags" \
        libraries "$libraries" >>"$scratch/found"
done <"$scratch/table"
echo "launcher := $launcher" >>"$scratch/found"

# A prefix that many packages share, such as conda's, may hide the C library's iconv behind GNU's.
for word in $(sed -n 's/^[A-Z0-9]*\.flags := //p' "$scratch/found"); do
    [ ! -f "$word/iconv.h" ] || echo "ICONV.libraries := -liconv"
done | sort -u >"$scratch/iconv"
cat "$scratch/iconv" >>"$scratch/found"

# An unchanged file keeps its date, since every object depends on it.
mkdir -p "$(dirname "$file")"
cmp -s "$scratch/found" "$file" || { cp "$scratch/found" "$file.$$" && mv "$file.$$" "$file"; }
