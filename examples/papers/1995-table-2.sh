#!/bin/sh
# Ferscha (1995), table 2: three simple forecasts on the two-LP net with 4 tokens, on the CM-5.
# Usage: examples/papers/1995-table-2.sh [FOLDER [PERCENT]]   (after `make all smpi`)
set -eu
. "$(dirname "$0")/common.sh"

# The confidence is constant, and a delay lasts as long as an event.
sigmoid=padoc:delay=average,confidence=0.9,scale=100,form=printed
step=threshold:delay=average,confidence=0.9

# The paper's speedup, and its shares as means of both LPs, as far as our copy has them.
paper() {
    case $1 in
    dd/none) echo 1.00 13 11 ;;
    dd/approx-median) echo 0.74 32 6 ;;
    dd/mean | dd/smoothing | ds/mean) echo '<1' - - ;;
    sd/approx-median) echo '>1' - - ;;
    ss/none) echo 1.00 13 14 ;;
    ss/mean) echo 1.60 27 7 ;;
    ss/smoothing) echo 0.88 29 9 ;;
    ss/approx-median) echo 1.00 32 8 ;;
    *) echo - - - ;;
    esac
}

# row TIMING METHOD FORECASTER SIGMOID STEP
row() {
    printf '%-7s %-14s' "$1" "$2"
    printf ' %7s %4s %4s' $(paper "$1/$2")
    for policy in "$4" "$5"; do
        cells "$policy" "$3" ' | %7.2f %4.0f %4.0f %6.0f' \
            speedup simulation_share rollback_share rollback_savings
        printf ' %5s' "$([ -z "$3" ] && echo - || live "$policy" "$3")"
    done
    echo
}

echo "                       the paper         | sigmoid rule                   | threshold rule"
ours="speedup  sim   rb  saved  live"
echo "timing  forecast       speedup  sim   rb | $ours | $ours"
rates=
for timing in dd sd ds ss; do
    experiment spn:timing=$timing,tokens=4 9000 cm5 2
    record
    rates="$rates $timing $hit_rate"
    replay --policy $sigmoid --policy $step --policy oracle \
        --forecaster mean --forecaster smoothing --forecaster approx-median
    row $timing none "" none none
    for forecaster in mean smoothing approx-median; do
        row $timing $forecaster $forecaster $sigmoid $step
    done
    row $timing oracle "" oracle oracle
done
echo
echo "sim, rb: % of the time in simulation and in rollback. saved: % of rolled-back events."
echo "live: the speedup of the live kernel. Its lazy hit rates:$rates"
