#!/bin/sh
# Tunes a ROSS run without running ROSS. examples/ross holds what a user would bring: the event
# trace of a sequential PHOLD run (--event-trace=1), and what one run on 2 ranks printed.
# Usage: examples/tune-ross.sh [FOLDER]   (after `make`)
set -eu
. "$(dirname "$0")/setup.sh"
trace=$(dirname "$0")/ross/phold-evtrace.bin.gz

echo "== Fitting $out/ross.json to the one parallel run"
rewarp-replay calibrate "$trace" --ross-stats "$(dirname "$0")/ross/phold-run.txt" -o "$out/ross.json" \
    >/dev/null

printf '\n== What longer GVT intervals would do, with and without --max-opt-lookahead\n'
rewarp-replay whatif "$trace" --platform "$out/ross.json" --gvt-interval 16/128 \
    --policy early-gvt:size=1/2

printf '\n== The best flags\n'
rewarp-replay tune "$trace" --platform "$out/ross.json"
