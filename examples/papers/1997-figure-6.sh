#!/bin/sh
# Ferscha and Richter (1997), figure 6: what rollbacks and forecasts cost, with and without
# throttling by the mean, at an event ratio of 1.
# Usage: examples/papers/1997-figure-6.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

# row METHOD POLICY FORECASTER
row() {
    printf '%6s  %-8s' $load "$1"
    cells "$2" "$3" '%f %f %f %f %f' \
        rollbacks rolled_back seconds rollback_share forecasting_share |
        awk '{ printf " %9d %11d %9.1f %9.1f %9.1f %9.1f",
                      $1, $2, $3 * $4 / 100, $3 * $5 / 100, $3 * ($4 + $5) / 100, $3 }'
    # Undoing an event costs as much as its list work did.
    calculate "$(cells "$2" "$3" '%f / (%f + 1e-9)' rolled_back rollbacks) * $load * $token_ns / 1e6" \
        ' %9.1f\n'
}

echo "                                       seconds of a rank"
echo "tokens  forecast rollbacks rolled-back  rollback  forecast       sum  run time  ms each"
for load in 1024 64; do
    record_offices 1 $load
    replay --replications 5 --policy threshold --forecaster mean
    row none none ""
    row mean threshold mean
done
echo
echo "rollback: with the work undone. ms each: a rollback's undoing, from its mean depth and the"
echo "mean list; 105 and 1.0 in the paper."
echo "The paper: rollback costs fall at both loads. At 1024 tokens they fall by more than the"
echo "forecasts cost, and at 64 by much less."
