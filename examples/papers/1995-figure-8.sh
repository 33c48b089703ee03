#!/bin/sh
# Ferscha (1995), figure 8: ARIMA forecasts on the two-LP net with 100 tokens, on the RS6000
# cluster and on the CM-5.
# Usage: examples/papers/1995-figure-8.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

# ARIMA's confidence comes from the portmanteau test; that of the other forecasts is constant.
arima=arima:confidence=p-value
tested=padoc:delay=average,scale=100,form=printed
constant=padoc:delay=average,confidence=0.9,scale=100,form=printed

# row METHOD POLICY FORECASTER
row() {
    printf '%-9s %-7s %-14s' $platform $timing "$1"
    cells "$2" "$3" ' %7.2f %6.0f %4.0f %4.0f %4.0f %4.0f %4.0f' speedup rollback_savings \
        simulation_share communication_share rollback_share blocking_share forecasting_share
    printf ' %5s\n' "$([ -z "$3" ] && echo - || live "$2" "$3")"
}

echo "platform  timing  forecast       speedup  saved  sim  com   rb  blk   fc  live"
for machine in rs6000 cm5; do
    for timing in dd sd ds ss; do
        experiment spn:timing=$timing,tokens=100 500 $machine 2
        record
        replay --replications 5 --policy $tested --forecaster $arima
        row none none ""
        row arima $tested $arima
        replay --replications 5 --policy $constant --policy oracle \
            --forecaster mean --forecaster smoothing --forecaster approx-median
        for forecaster in mean smoothing approx-median; do
            row $forecaster $constant $forecaster
        done
        row oracle oracle ""
    done
done
echo
echo "saved: % of rolled-back events. sim, com, rb, blk, fc: % of the time in simulation,"
echo "communication, rollback, blocking and forecasting. live: the live kernel's speedup."
echo "The paper: ARIMA beats plain Time Warp and the other forecasts, and does no worse than they"
echo "do in DD. On the CM-5 it does about as well, and the others gain less."
