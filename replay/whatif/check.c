#include "replay/whatif/check.h"

#include "common/text.h"

#include <math.h>

/* The factor between a real run and its replay that needs no caution. Reruns of one setting differ
 * by about as much. */
static const double trusted[RW_RUN_METRICS] = {
    [RW_RUN_ROLLED_BACK] = 1.6, [RW_RUN_ROLLBACKS] = 1.6,     [RW_RUN_ANTIMESSAGES] = 1.6,
    [RW_RUN_GVT_ROUNDS] = 1.6,  [RW_RUN_REMOTE_EVENTS] = 1.2, [RW_RUN_SECONDS] = 1.2};

static const char *const nouns[RW_RUN_METRICS] = {"rolled-back events", "rollbacks", "antimessages",
                                                  "GVT rounds", "remote events"};

rw_check rw_check_of(const rw_real_run *run, const rw_estimate *replayed) {
    const rw_replay_result *median = &replayed->median;
    const double events = (double)median->committed * (1 - run->analysis_share);
    const double scale = run->committed > 0 && events > 0 ? run->committed / events : 1;
    rw_check check = {run,
                      fabs(scale - 1) < 1e-9 ? 1 : scale,
                      {run->rolled_back, run->rollbacks, run->antimessages, run->gvt_rounds,
                       run->remote_events, rw_real_run_seconds(run)},
                      {(double)median->rolled_back, (double)median->rollbacks,
                       (double)median->antimessages, (double)median->gvt_rounds,
                       /* Each message that was sent in vain was followed by its antimessage. */
                       (double)median->messages - (double)median->antimessages, median->seconds},
                      .count_miss = 1};
    for (int i = 0; i < RW_RUN_METRICS; i++) {
        const double few = i == RW_RUN_SECONDS      ? 0
                           : i == RW_RUN_GVT_ROUNDS ? 3
                                                    : 30 + events / 1000;
        const double slack = few * fmax(scale, 1);
        check.replayed[i] *= check.scale;
        check.miss[i] = (check.replayed[i] + slack) / (check.real[i] + slack);
        if (i != RW_RUN_SECONDS && (!run->fitted[i] || rw_factor_off(check.miss[i]) > trusted[i]))
            check.count_miss = fmax(check.count_miss, rw_factor_off(check.miss[i]));
    }
    check.count_miss = rw_round_digits(check.count_miss, 4);
    return check;
}

bool rw_platform_is_as_run(const rw_platform *platform, const rw_real_run *run) {
    return !platform->has_real_run ||
           ((isnan(run->lazy) || run->lazy == platform->setting.cancellation) &&
            (isnan(run->gvt_timer_ns) || run->gvt_timer_ns == platform->setting.gvt_timer_ns));
}

bool rw_replay_as_run(const rw_study *study, const rw_real_run *run, rw_estimate *replayed,
                      rw_error *error) {
    rw_platform platform = *study->platform;
    rw_study as_run = *study;
    if (!rw_platform_is_as_run(&platform, run)) {
        rw_platform_set(&platform, RW_CANCELLATION,
                        isnan(run->lazy) ? NAN : (double)(run->lazy > 0), RW_MEASURED);
        rw_platform_set(&platform, RW_GVT_TIMER_NS, run->gvt_timer_ns, RW_MEASURED);
    }
    as_run.platform = &platform;
    *replayed = rw_setting_of_run(run, &platform);
    return rw_study_run(&as_run, replayed, 1, error);
}

const char *rw_check_caution(const rw_check *check, char buffer[RW_CAUTION_TEXT]) {
    /* Without its time, the run was not made on this platform, and need not agree with it. */
    if (isnan(check->real[RW_RUN_SECONDS]))
        return NULL;
    char faults[RW_CAUTION_TEXT] = "";
    const double pace = check->miss[RW_RUN_SECONDS];
    if (rw_factor_off(pace) > trusted[RW_RUN_SECONDS])
        rw_append(faults, sizeof faults, "is %.0f%% too %s", 100 * fabs(pace - 1),
                  pace > 1 ? "slow" : "fast");
    for (int i = 0, listed = 0; i < RW_RUN_SECONDS; i++) {
        if (!(rw_factor_off(check->miss[i]) > trusted[i]))
            continue;
        rw_append(faults, sizeof faults, "%s", listed++ ? ", " : *faults ? ", and has " : "has ");
        if (check->real[i] > 0)
            rw_append(faults, sizeof faults, "%.3g times the %s",
                      check->replayed[i] / check->real[i], nouns[i]);
        else
            rw_append(faults, sizeof faults, "%.0f %s in place of none", check->replayed[i],
                      nouns[i]);
    }
    if (!*faults)
        return NULL;
    buffer[0] = '\0';
    rw_append(
        buffer, RW_CAUTION_TEXT,
        "The replay of the real run %s%s, so take the estimates as rough, and confirm a choice "
        "with one run.",
        faults, check->scale == 1 ? "" : " for each committed event");
    if (rw_factor_off(check->miss[RW_RUN_REMOTE_EVENTS]) > trusted[RW_RUN_REMOTE_EVENTS])
        rw_append(buffer, RW_CAUTION_TEXT,
                  " The remote events show that the run had another mapping or model; calibrate "
                  "with --mapping.");
    if (check->scale > 2)
        rw_append(buffer, RW_CAUTION_TEXT,
                  " The replay covers only %.2g%% of the run, and that part may not be typical.",
                  100 / check->scale);
    return buffer;
}

static void add_row(rw_table *table, const char *name, double real, double replayed,
                    const rw_check *check, rw_run_metric figure) {
    if (isnan(real))
        return;
    const bool fitted = check->run->fitted[figure];
    rw_table_text(table, name);
    rw_table_real(table, real);
    rw_table_real(table, figure == RW_RUN_SECONDS ? replayed : round(replayed));
    rw_table_real(table, replayed / real);
    rw_table_value(table, json_boolean(fitted));
    rw_table_real(table, real / check->run->committed);
    rw_table_real(table, replayed / check->run->committed);
    rw_table_text(table, fitted ? "fitted, so a match proves nothing" : "not fitted");
}

void rw_findings_check(rw_output *output, const rw_real_run *real, const rw_estimate *replayed) {
    static const rw_heading headings[] = {{.key = "figure", .label = "figure"},
                                          {.key = "recorded", .label = "recorded"},
                                          {.key = "replayed", .label = "replayed"},
                                          {"ratio", "ratio", RW_SHOW_FACTOR},
                                          {.key = "fitted"},
                                          {.key = "recorded_per_event"},
                                          {.key = "replayed_per_event"},
                                          {.label = "use"}};
    const rw_check check = rw_check_of(real, replayed);
    rw_table *table = rw_output_table(
        output, "recorded",
        check.scale == 1 ? "The real run beside its replay"
                         : "The real run beside its replay, scaled to as many committed events",
        headings, RW_LENGTH(headings));
    for (rw_run_metric i = 0; i < RW_RUN_SECONDS; i++)
        add_row(table, rw_run_metric_names[i], check.real[i], check.replayed[i], &check, i);
    const double seconds = check.replayed[RW_RUN_SECONDS];
    add_row(table, "seconds", real->seconds, seconds, &check, RW_RUN_SECONDS);
    add_row(table, "seconds_less_recording", real->seconds - real->recording_seconds, seconds,
            &check, RW_RUN_SECONDS);
    char caution[RW_CAUTION_TEXT];
    if (rw_check_caution(&check, caution))
        rw_output_sentence(output, "caution", false, "%s", caution);
}
