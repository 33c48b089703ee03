#include "replay/output/check.h"

#include "common/text.h"

static const char *const nouns[RW_RUN_METRICS] = {"rolled-back events", "rollbacks", "antimessages",
                                                  "GVT rounds", "remote events"};

const char *rw_check_caution(const rw_check *check, char buffer[RW_CAUTION_TEXT]) {
    /* Without its time, the run was not made on this platform, and need not agree with it. */
    if (isnan(check->real[RW_RUN_SECONDS]))
        return NULL;
    char faults[RW_CAUTION_TEXT] = "";
    const double pace = check->miss[RW_RUN_SECONDS];
    if (rw_check_misses(check, RW_RUN_SECONDS))
        rw_append(faults, sizeof faults, "is %.0f%% too %s", 100 * fabs(pace - 1),
                  pace > 1 ? "slow" : "fast");
    int listed = 0;
    for (rw_run_metric i = 0; i < RW_RUN_SECONDS; i++) {
        if (!rw_check_misses(check, i))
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
    rw_append(buffer, RW_CAUTION_TEXT,
              "The replay of the real run %s%s, so confirm a choice with real runs, which tune "
              "makes with --run.",
              faults, check->scale == 1 ? "" : " for each committed event");
    if (rw_check_misses(check, RW_RUN_REMOTE_EVENTS))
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

void rw_show_check(rw_output *output, bool detail, const rw_real_run *real,
                   const rw_estimate *replayed) {
    static const rw_heading headings[] = {{.key = "figure", .label = "figure"},
                                          {.key = "recorded", .label = "recorded"},
                                          {.key = "replayed", .label = "replayed"},
                                          {"ratio", "ratio", RW_SHOW_FACTOR},
                                          {.key = "fitted"},
                                          {.key = "recorded_per_event"},
                                          {.key = "replayed_per_event"},
                                          {.label = "use"}};
    const rw_check check = rw_check_of(real, replayed);
    rw_output_detail(output, detail);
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
    rw_output_detail(output, false);
    char caution[RW_CAUTION_TEXT];
    if (rw_check_caution(&check, caution))
        rw_output_sentence(output, "caution", false, "%s", caution);
}

void rw_show_fits(rw_output *output, const rw_platform *platform, const rw_fit *fits) {
    static const rw_heading headings[] = {{.key = "run", .label = "run"},
                                          {.key = "file", .label = "file"},
                                          {.key = "ranks", .label = "ranks"},
                                          {.key = "setting", .label = "setting"},
                                          {"seconds", "run time", RW_SHOW_SECONDS},
                                          {"seconds_ratio", "predicted", RW_SHOW_FACTOR},
                                          {.key = "rolled_back", .label = "rolled back"},
                                          {"rolled_back_ratio", "predicted", RW_SHOW_FACTOR},
                                          {"count_miss", "worst unfitted count", RW_SHOW_FACTOR}};
    if (platform->more_run_count == 0)
        return;
    rw_table *table =
        rw_output_table(output, "left_out", "Each run, as predicted from the other runs alone",
                        headings, RW_LENGTH(headings));
    double worst_seconds = 1, worst_count = 1;
    for (size_t i = 0; i < rw_platform_run_count(platform); i++) {
        const rw_real_run *run = rw_platform_run(platform, i);
        const rw_config config = rw_setting_of_run(run, platform).config;
        char flags[RW_SETTING_TEXT];
        rw_table_count(table, fits[i].number);
        rw_table_text(table, fits[i].path);
        rw_table_real(table, run->ranks);
        rw_table_text(table, rw_config_flags(&config, NULL, &fits[i].platform, flags));
        rw_table_real(table, rw_real_run_seconds(run));
        rw_table_real(table, run->left_out_seconds);
        rw_table_real(table, run->rolled_back);
        rw_table_real(table, run->left_out_rolled_back);
        rw_table_real(table, run->count_miss);
        worst_seconds = fmax(worst_seconds, rw_factor_off(run->left_out_seconds));
        worst_count = fmax(worst_count, rw_factor_off(run->left_out_rolled_back));
    }
    rw_output_sentence(
        output, "left_out_error", false,
        "At worst, a run that was left out is missed by a factor of %.2f in time and "
        "%.2f in rolled-back events; the ranges of estimates include that.",
        worst_seconds, worst_count);
}
