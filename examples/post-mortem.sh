#!/bin/sh
# Why was that run slow? Records PHOLD with one LP planted to be slow, and finds that LP again.
# Usage: examples/post-mortem.sh [FOLDER]   (after `make`)
set -eu
. "$(dirname "$0")/setup.sh"

$(launcher 2) rewarp-sim timewarp --trace "$out/slow.h5" --force \
    --model phold:lps=32,events=2,work=2,slow_lp=7,slow_work=100 --end 400 >/dev/null

echo "== Where the time went"
rewarp-analyze summary "$out/slow.h5"

printf '\n== Who caused the rollbacks\n'
rewarp-analyze blame "$out/slow.h5" --top 3

printf '\n== Whether more ranks could help\n'
rewarp-analyze parallelism "$out/slow.h5" --top 3

printf '\n== All of it, with plots and advice\n'
rewarp-analyze report "$out/slow.h5" -o "$out/post-mortem.html"
