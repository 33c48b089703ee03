#!/bin/sh
# Ferscha and Richter (1997): how the gain of throttling depends on what the paper leaves open, at
# an event ratio of 1 and 1024 tokens.
# Usage: examples/papers/1997-differences.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

# row NAME CHANGES
row() {
    replay --replications 11 --set "$2," --forecaster mean --policy threshold \
        --policy threshold:confidence=0.9 --policy oracle
    printf '%-20s' "$1"
    cells none "" ' %4.0f' rollback_share
    calculate "$(cells none "" '%f / (%f + 1e-9)' rolled_back rollbacks)" ' %6.0f'
    cells threshold mean ' | %5.2f  %.2f..%.2f' speedup speedup_low speedup_high
    cells threshold:confidence=0.9 mean ' %8.2f' speedup
    cells oracle "" ' %7.2f\n' speedup
}

echo "change                 rb  depth | speedup range       at 0.9  oracle"
record_offices 1 1024
saved=pending_ns=0,save_pending_ns=$pending_ns
row none ""
scaling=$(cells none "" '%.0f' sequential_speedup)
row free-forecasts decide_ns=0,forecast_scale=0
row hit-rate-0.5 lazy_hit_rate=0.5
row aggressive cancellation=aggressive
row flat-rollback "$saved,rollback_ns=105153000"
row state-saving "$saved"
row checkpoint-every-8 "$saved,checkpoint_interval=8"

seeds=
for seed in ${cluster:+1 2 3 4 5}; do
    plain=$(simulate --seed "$seed" | number seconds)
    throttled=$(simulate --seed "$seed" --policy threshold | number seconds)
    seeds="$seeds $(calculate "$plain / $throttled" %.2f)"
done

# The hit rates stay those of the shorter live run.
measured=$hit_rates percent=$((3 * percent)) cluster=
record_offices 1 1024
hit_rates=$measured
row three-times-as-long ""

echo
echo "rb: % of plain Time Warp's time in rollback. depth: the events that a rollback undoes."
echo "speedup, at 0.9: the paper's rule, with the forecast's own confidence and with a fixed one."
echo "The live kernel's speedup under that rule, for five seeds:${seeds:- -}"
echo "32 ranks run $scaling times as fast as one. The paper: 250 to 300."
