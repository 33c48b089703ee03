#!/bin/sh
# Ferscha and Richter (1997), figure 5: what implicit throttling gains, by token load and by the
# ratio of internal to external events.
# Usage: examples/papers/1997-figure-5.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

paper() {
    case $1 in
    64) echo '<1' ;;
    512) echo '>1' ;;
    1024) echo 1.15 ;;
    esac
}

echo "               plain Time Warp     | speedup"
echo " ratio tokens  events/s    rb  hits | paper   mean live  range       oracle"
for ratio in 1 100 10000; do
    for load in 64 512 1024; do
        record_offices $ratio $load
        replay --replications 5 --policy threshold --forecaster mean --policy oracle
        printf '%6s %6s' $ratio $load
        calculate "$(cells none "" '%f / %f / 32' committed seconds)" ' %9.1f'
        cells none "" ' %5.1f' rollback_share
        printf ' %5s | %5s' "$hit_rate" "$(paper $load)"
        speedups threshold mean
        cells threshold mean '  %.2f..%.2f' speedup_low speedup_high
        cells oracle "" ' %7.2f\n' speedup
    done
done
echo
echo "events/s: committed, for each rank. rb: % of the time in rollback and in the work undone."
echo "hits: the live kernel's lazy hit rate. mean, range, oracle: replayed."
