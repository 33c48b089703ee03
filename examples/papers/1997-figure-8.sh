#!/bin/sh
# Ferscha and Richter (1997), figure 8: explicit delays against the implicit one. The paper's
# event ratio is 10000; at a ratio of 1 there is more for a throttle to save.
# Usage: examples/papers/1997-figure-8.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

# A delay is one more loop, or the time of an event: fixed, or readjusted after 1, 10 or 100.
explicit=threshold:delay=average
policies="threshold $explicit,every=1000000000 $explicit,every=1 $explicit,every=10 $explicit"

printf '%6s %6s' ratio tokens
printf ' %11s' implicit fixed every=1 every=10 every=100
echo
for ratio in 10000 1; do
    for load in 64 1024; do
        record_offices $ratio $load
        replay --replications 5 --forecaster mean $(printf -- '--policy %s ' $policies)
        printf '%6s %6s' $ratio $load
        for policy in $policies; do
            speedups $policy mean
        done
        echo
    done
done
echo
echo "Speedups over plain Time Warp, replayed and live."
echo "The paper: at high loads every explicit delay gains, but less than the implicit one."
