#!/bin/sh
# Records a slow run, names the cause, recommends a setting, and measures its gain by real runs.
# Usage: examples/demo.sh [FOLDER]   (`make demo` builds first)
set -eu
. "$(dirname "$0")/setup.sh"
simulate="$(launcher 2) rewarp-sim timewarp --model phold:lps=64,events=4,work=1,imbalance=4 --end 600"

# answer COMMAND...: prints the command's first paragraph, or its notes if it fails.
answer() {
    "$@" >"$out/answer.txt" 2>"$out/notes.txt" || { cat "$out/notes.txt" >&2; exit 1; }
    sed '/^$/,$d' "$out/answer.txt"
}

printf '\n== A run of PHOLD on 2 ranks (rewarp-sim timewarp --trace)\n'
$simulate --trace "$out/demo.h5" --force >/dev/null
answer rewarp-analyze summary "$out/demo.h5"

printf '\n== The cause (rewarp-analyze blame)\n'
answer rewarp-analyze blame "$out/demo.h5"

printf '\n== The recommendation (rewarp-replay tune)\n'
answer rewarp-replay tune "$out/demo.h5" -o "$out/best.json"

printf '\n== The real gain (rewarp-replay tune --run)\n'
answer rewarp-replay tune "$out/demo.h5" -o "$out/best.json" --run -- $simulate --config {}

answer rewarp-analyze report "$out/demo.h5" -o "$out/demo.html" >/dev/null
printf '\nThe plots are in %s, and docs/tutorial.md goes through these steps.\n' "$out/demo.html"
