#!/bin/sh
# Ferscha and Richter (1997), figure 7: the gain of each forecast method. The paper's event ratio
# is 10000; at a ratio of 1 the forecasters have messages enough to learn from.
# Usage: examples/papers/1997-figure-7.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

methods="mean median smoothing arima kalman"

printf '%6s %6s' ratio tokens
printf ' %11s' $methods messages
echo
for ratio in 10000 1; do
    for load in 64 1024; do
        record_offices $ratio $load
        replay --replications 5 --policy threshold $(printf -- '--forecaster %s ' $methods)
        printf '%6s %6s' $ratio $load
        for forecaster in $methods; do
            speedups threshold $forecaster
        done
        cells none "" '%f' messages | awk '{ printf " %11.0f\n", $1 / 32 }'
    done
done
echo
echo "Speedups over plain Time Warp, replayed and live. messages: those that a rank receives."
echo "The paper: about 1.15 at high loads, where ARIMA and Kalman can gain more than the others,"
echo "and below 1 at low loads."
