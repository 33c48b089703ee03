#!/bin/sh
# Installs or removes Rewarp's files, from one list. mk/install.mk sets the variables.
# Usage: install.sh install|uninstall
set -eu
umask 022
action=$1

# The pkg-config files hold these paths, and not every shell expands the tilde of PREFIX=~/x.
absolute() {
    case $1 in
    "" | /*) printf %s "$1" ;;
    "~" | "~"/*) printf %s "$HOME${1#"~"}" ;;
    *) realpath -ms -- "$1" ;;
    esac
}
PREFIX=$(absolute "$PREFIX") BINDIR=$(absolute "$BINDIR") LIBDIR=$(absolute "$LIBDIR")
INCLUDEDIR=$(absolute "$INCLUDEDIR") DATADIR=$(absolute "$DATADIR")
DOCDIR=$DATADIR/doc/rewarp

# Clears the way for a file; fails where there is nothing more to do.
make_way() {
    rm -f "$DESTDIR$1" || exit
    [ "$action" = install ] || return 1
    mkdir -p "$(dirname "$DESTDIR$1")" || exit
}

copy() { # MODE FROM TO
    if make_way "$3"; then install -m "$1" "$2" "$DESTDIR$3"; fi
}

symlink() { # TARGET AT
    if make_way "$2"; then ln -s "$1" "$DESTDIR$2"; fi
}

escaped() {
    printf %s "$1" | sed 's/ /\\ /g'
}

# The loader searches only the system's folders, so programs are told of any other.
describe() { # NAME DESCRIPTION FLAGS_FOR_STATIC_LINKING
    make_way "$LIBDIR/pkgconfig/$1.pc" || return 0
    rpath=' -Wl,-rpath,${libdir}'
    [ "$PREFIX" != /usr ] || rpath=
    cat >"$DESTDIR$LIBDIR/pkgconfig/$1.pc" <<END
prefix=$(escaped "$PREFIX")
libdir=$(under_prefix "$LIBDIR")
includedir=$(under_prefix "$INCLUDEDIR")

Name: $1
Description: $2
Version: $VERSION
Cflags: -I\${includedir}
Libs: -L\${libdir}$rpath -l$1
Libs.private: $3 -fopenmp -pthread -lm
END
}

under_prefix() {
    case $1 in
    "$PREFIX"/*) escaped "\${prefix}${1#"$PREFIX"}" ;;
    *) escaped "$1" ;;
    esac
}

for name in $PROGRAMS; do
    copy 755 "$BUILD/bin/$name" "$BINDIR/$name"
    copy 644 "$BUILD/man/$name.1" "$DATADIR/man/man1/$name.1"
    copy 644 "$BUILD/completions/$name" "$DATADIR/bash-completion/completions/$name"
done
for name in librewarp-record librewarp-throttle; do
    copy 644 "$BUILD/lib/$name.a" "$LIBDIR/$name.a"
    copy 644 "$BUILD/lib/$name.so.$VERSION" "$LIBDIR/$name.so.$VERSION"
    symlink "$name.so.$VERSION" "$LIBDIR/$name.so.$SOVERSION"
    symlink "$name.so.$SOVERSION" "$LIBDIR/$name.so"
done
describe rewarp-record "Records the trace of a parallel simulation" "$RECORD_NEEDS"
describe rewarp-throttle "Timestamp forecasters and throttle policies for Time Warp" \
    "$THROTTLE_NEEDS"
# Built only for a given ROSS, and only as an archive, since the linker's --wrap needs that.
if [ "$action" = uninstall ] || [ -f "$BUILD/lib/pkgconfig/rewarp-ross.pc" ]; then
    copy 644 "$BUILD/lib/librewarp-ross.a" "$LIBDIR/librewarp-ross.a"
    if make_way "$LIBDIR/pkgconfig/rewarp-ross.pc"; then
        { echo "libdir=$(escaped "$LIBDIR")" && sed 1d "$BUILD/lib/pkgconfig/rewarp-ross.pc"; } \
            >"$DESTDIR$LIBDIR/pkgconfig/rewarp-ross.pc"
    fi
fi
for header in include/rewarp/*.h include/rewarp/plugin/*.h; do
    copy 644 "$header" "$INCLUDEDIR/${header#include/}"
done
for file in *.md LICENSE $(find docs examples -type f ! -name '*.pyc'); do
    [ -f "$file" ] || continue
    if [ -x "$file" ]; then mode=755; else mode=644; fi
    copy $mode "$file" "$DOCDIR/$file"
done

if [ "$action" = uninstall ]; then
    for folder in "$DESTDIR$INCLUDEDIR/rewarp" "$DESTDIR$DOCDIR"; do
        [ ! -d "$folder" ] || find "$folder" -depth -type d -empty -delete
    done
else
    echo "Installed Rewarp $VERSION in $DESTDIR$PREFIX"
fi
