#!/bin/sh
# How would one model fare on two machines? Predicts both from one sequential run, then shows how
# two real runs are compared.
# Usage: examples/compare-platforms.sh [FOLDER]   (after `make`)
set -eu
. "$(dirname "$0")/setup.sh"
model=phold:lps=256,events=2,remote=0.5,work=2

rewarp-sim timewarp --model $model --end 100 --sequential --trace "$out/one.h5" --force >/dev/null

echo "== Predicted: 8 ranks on InfiniBand and on Ethernet, and whether a throttle pays there"
rewarp-analyze compare "$out/one.h5" --ranks 8 --platform infiniband --platform ethernet \
    --policy window --policy padoc

# Record the second trace on the other machine to compare two real platforms.
$(launcher 2) rewarp-sim timewarp --model $model --end 100 --trace "$out/two.h5" --force >/dev/null

printf '\n== Measured: one rank against two\n'
rewarp-analyze compare "$out/one.h5" "$out/two.h5"
rewarp-analyze report "$out/one.h5" "$out/two.h5" -o "$out/comparison.html"
