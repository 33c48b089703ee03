# Sourced by the scripts of this folder, which docs/papers.md explains. Their arguments are the
# folder for their files, and the length of the runs as a percentage of the usual one.
#
# A script measures the lazy hit rates in its live run; without `make smpi` it only replays, with
# assumed ones. Our copies of the papers lack the plots, so we compare with the texts.
#
# The 1995 paper gives only shares of time. The events and rollbacks of cm5 were chosen to give
# plain Time Warp those shares at a hit rate of 0.5, and rs6000 assumes processors 2.5 times as fast
# and about 2 ms for a message. ARIMA is fitted during the run and charged for, where the paper
# fitted it beforehand.
#
# The events of 1997 take 2,872 us at 64 tokens and 3,981 us at 1024. The scripts charge that growth
# to the event list's length (pending_ns), and the same list work to undoing an event.
here=$(dirname "$0")
percent=${2:-100}
case $percent in
0* | *[!0-9]*)
    echo "usage: $0 [FOLDER [PERCENT]], where PERCENT is a whole number from 1" >&2
    exit 2
    ;;
esac
export REWARP_BUILD="${REWARP_BUILD:-$here/../../build}"
set -- "${1:-$REWARP_BUILD/examples}"
. "$here/../setup.sh"
name=$out/$(basename "$0" .sh)
trap 'rm -f "$name.h5" "$name.csv" "$name.json"' EXIT
trap 'exit 130' INT TERM PIPE

cluster=$here/../../tests/smpi/run.sh
if [ ! -x "$cluster" ] || [ ! -e "$REWARP_BUILD/smpi/rewarp-smpi" ]; then
    echo "note: without 'make smpi' nothing runs live, and lazy hit rates are assumed" >&2
    cluster=
fi

calculate() {
    awk "BEGIN { printf \"${2:-%.10g}\", $1 }"
}

# number KEY: from the JSON object on standard input, not from those within it.
number() {
    sed -n "s/^  \"$1\": \([^,]*\).*/\1/p"
}

# experiment MODEL END PLATFORM RANKS: what the functions below run. $costs changes the platform.
experiment() {
    model=$1 end=$(calculate "($2) * $percent / 100") platform=$3 ranks=$4 costs=
}

record_sequentially() {
    rewarp-sim timewarp --model "$model" --end "$end" --sequential --trace "$name.h5" --force \
        >/dev/null
}

# simulate OPTION...: the live kernel on a simulated cluster, with the platform's costs.
simulate() {
    "$cluster" "$ranks" --platform "$platform" --set "$costs," --model "$model" --end "$end" \
        --batch 1 --gvt-interval 16 --cancellation lazy --json "$@"
}

# record: plain Time Warp, live. It gives the baseline's seconds and the lazy hit rates.
record() {
    hit_rate=- hit_rates=
    [ -n "$cluster" ] || { record_sequentially && return; }
    simulate --trace "$name.h5" --force >"$name.json"
    baseline=$(number seconds <"$name.json")
    hits=$(number lazy_hits <"$name.json") misses=$(number lazy_misses <"$name.json")
    [ $((hits + misses)) = 0 ] || hit_rate=$(calculate "$hits / ($hits + $misses)" %.2f)
    rewarp-replay calibrate "$name.h5" -o "$name.json" --force >/dev/null 2>&1
    hit_rates="fixed_hit_rate=$(number fixed_hit_rate <"$name.json")"
    hit_rates="$hit_rates,drawn_hit_rate=$(number drawn_hit_rate <"$name.json")"
}

# live POLICY FORECASTER: its speedup in one live run.
live() {
    [ -n "$cluster" ] || { printf - && return; }
    seconds=$(simulate --policy "$1" --forecaster "$2" | number seconds)
    calculate "$baseline / $seconds" %.2f
}

# replay OPTION...: replays the last recording.
replay() {
    rewarp-replay whatif "$name.h5" --platform "$platform" --ranks "$ranks" \
        --set "$costs,${hit_rates:-}" --csv "$@" >"$name.csv"
}

# cells POLICY FORECASTER FORMAT KEY...: prints those columns of one row of the last replay, with
# shares and savings as percentages.
cells() {
    awk -v policy="$1" -v forecaster="$2" -v format="$3" -v keys="$(shift 3 && echo "$*")" '
        function split_csv(line, field,    n) {
            line = line ","
            while (match(line, /^("[^"]*"|[^,]*),/)) {
                field[++n] = substr(line, 1, RLENGTH - 1)
                line = substr(line, RLENGTH + 1)
                gsub(/["\r]/, "", field[n])
            }
            return n
        }
        NR == 1 { for (i = split_csv($0, field); i; i--) column[field[i]] = i }
        split_csv($0, field) && field[1] == policy && field[2] == forecaster {
            for (i = split(keys, key, " "); i; i--)
                v[i] = field[column[key[i]]] * (key[i] ~ /_share$|_savings$/ ? 100 : 1)
            printf format, v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]
            found = 1
        }
        END { exit !found }' "$name.csv"
}

# speedups POLICY FORECASTER: the replay's, and the live one.
speedups() {
    cells "$1" "$2" '  %5.2f' speedup
    printf ' %4s' "$(live "$1" "$2")"
}

# record_offices RATIO TOKENS: the 64 offices of 1997 on 32 ranks of the Meiko CS-2. A rank's two
# offices are one LP, so only half of the documents that leave an office leave the LP. Where few do,
# it takes many firings before the ranks have exchanged some messages.
#
# The paper gives an event's mean time at 64 and at 1024 tokens. The line through the two gives it
# at any load, and at none. The event list's length accounts for the difference, and the same work
# is charged for undoing an event. The paper's times of a rollback are not used.
record_offices() {
    firings=$(($1 >= 10000 ? 500000 : 150000))
    experiment "docflow:offices=32,ratio=$((2 * $1 + 1)),tokens=$((2 * $2))" \
        "$firings / (64 * $2 * (1 + 1 / (2 * $1 + 1)))" meiko-cs2 32
    record_sequentially
    # At 1 ms for each pending event, the mean time of an event shows the list's mean length.
    costs=event_ns=1,pending_ns=1e6,commit_ns=0,jitter=0 hit_rates=
    replay --policy oracle --replications 1
    pending=$(cells oracle "" '%f / 100 * %f * 32 * 1000 / %f' simulation_share seconds committed)
    token_ns="(3981000 - 2872000) / (1024 - 64)"
    costs=event_ns=$(calculate "2872000 - 64 * $token_ns"),rollback_ns=0
    pending_ns=$(calculate "$2 * $token_ns / ($pending)")
    costs=$costs,pending_ns=$pending_ns
    record
}
