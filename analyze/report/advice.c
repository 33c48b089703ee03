/* The report's advice: the one recommendation, and the changes to the model. */
#include "analyze/report/sections.h"

#include "analyze/fields.h"
#include "analyze/words.h"
#include "replay/output/check.h"
#include "replay/output/profile.h"
#include "replay/output/recommendation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The page holds a configuration of up to so many bytes, which its chapters share. */
enum { LARGEST_CONFIG = 1 << 20, PROFILE_REPLICATIONS = 3 };

static rw_words ranks_option(uint32_t ranks) {
    rw_words words = {""};
    if (ranks)
        snprintf(words.text, sizeof words.text, " --ranks %u", ranks);
    return words;
}

static void check_replay(const rw_advice *advice, rw_page *page) {
    const rw_real_run *real = &advice->workload->real_run;
    if (!advice->workload->has_real_run || isnan(rw_real_run_seconds(real)))
        return;
    const rw_check check = rw_check_of(real, &advice->replayed);
    char text[RW_CAUTION_TEXT];
    const char *caution = rw_check_caution(&check, text);
    rw_page_remark(
        page, RW_CAVEAT,
        "Replayed as it was set up%s, the run takes %s and rolls back %s events; the real "
        "one took %s%s and rolled back %s. The platform was fitted to %s, so only the other counts "
        "check it. %s",
        check.scale > 1 ? " and scaled to its full length" : "",
        rw_say_seconds(check.replayed[RW_RUN_SECONDS]).text,
        rw_say_count(check.replayed[RW_RUN_ROLLED_BACK]).text,
        rw_say_seconds(rw_real_run_seconds(real)).text,
        real->recording_seconds > 0 ? " (writing the trace aside)" : "",
        rw_say_count(real->rolled_back).text,
        real->fitted[RW_RUN_ROLLED_BACK] ? "both" : "that time", caution ? caution : "");
}

static void offer_config(const rw_subject *subject, const rw_advice *advice, rw_page *page) {
    json_t *config = rw_advice_config(advice, &advice->recommendation.advice.to);
    char *text = json_dumps(config, JSON_COMPACT | JSON_REAL_PRECISION(15));
    if (text && strlen(text) <= LARGEST_CONFIG / subject->chapters)
        rw_page_file(page, RW_ADVICE, RW_USUAL_CONFIG, text);
    rw_report_suggest(subject, page, RW_ADVICE, "This also writes " RW_USUAL_CONFIG ":",
                      "rewarp-replay tune", "%s%s -o " RW_USUAL_CONFIG,
                      ranks_option(subject->options->replay.ranks).text,
                      subject->options->replay_words);
    free(text);
    json_decref(config);
}

static void show_recommendation(const rw_subject *subject, const rw_advice *advice, rw_page *page) {
    char text[RW_ADVICE_TEXT];
    rw_page_remark(page, RW_ADVICE, "%s", rw_say_recommendation(advice, RW_USUAL_CONFIG, text));
    if (*rw_recommended_line(advice, RW_USUAL_CONFIG, text)) {
        rw_page_line(page, RW_ADVICE, "Add to the run's command:", text);
        if (rw_advice_needs_file(advice, &advice->recommendation.advice.to))
            offer_config(subject, advice, page);
    }
    rw_show_recommendation(subject->result, advice, NULL);
}

/* A sequential run is replayed on two ranks for the plots, but is advised as the user made it. */
bool rw_report_recommendation(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!subject->advice)
        return true;
    check_replay(subject->advice, page);
    rw_study study = *subject->advice->study;
    rw_mapping alone = {0};
    rw_advice sequential = {0};
    study.mapping = &alone;
    const bool ok = !subject->was_sequential ||
                    (rw_mapping_rescale(&alone, &subject->workload.mapping, 1, error) &&
                     rw_advice_make(&sequential, &subject->workload, &study,
                                    subject->advice->search.plan, &(rw_goal){0}, error));
    if (ok)
        show_recommendation(subject, subject->was_sequential ? &sequential : subject->advice, page);
    rw_advice_free(&sequential);
    rw_mapping_free(&alone);
    return ok;
}

static void show_changes(const rw_subject *subject, const rw_model_profile *profile,
                         const rw_study *study, const rw_model_names *names, rw_page *page) {
    char text[RW_PROFILE_TEXT];
    const bool sampled = profile->events < study->graph->count;
    rw_page_remark(page, RW_MODEL_CHANGE, "%s",
                   profile->count ? rw_say_profile(profile, study, names, text)
                                  : "The time limit left no time to try changes to the model.");
    rw_output *result = rw_output_new();
    rw_show_changes(result, profile->changes, profile->count, study, names);
    rw_page_section(page, "Changes to the model");
    const char *caution = rw_text_in(rw_output_json(result), "results_change");
    rw_page_text(
        page,
        "Each change by itself, without the recommended setting, replayed on %s %s events. "
        "'scale' multiplies the cost of events, and 'delay' adds virtual time to messages. %s",
        sampled ? "a sample of" : "all", rw_say_count(profile->events).text,
        caution ? caution : "");
    rw_page_result(page, result, "changes", "What each change would save");
    rw_output_free(result);
    if (sampled || !profile->count)
        rw_report_suggest(
            subject, page, RW_IN_SECTION, "With more of the run:", "rewarp-replay profile", "%s%s",
            ranks_option(subject->was_sequential ? 2 : subject->options->replay.ranks).text,
            subject->options->replay_words);
}

bool rw_report_model_changes(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!subject->advice)
        return true;
    rw_study study = *subject->advice->study;
    study.replications = PROFILE_REPLICATIONS;
    rw_profile_request request = RW_USUAL_PROFILE;
    request.most_events = rw_replay_ceiling(subject);
    request.deadline = subject->options->deadline;
    const rw_estimate setting =
        rw_workload_as_run(&subject->workload, subject->advice->search.plan);
    rw_model_names names;
    rw_model_profile profile;
    if (!rw_model_names_load(&names, subject->trace, study.graph, error))
        return false;
    const bool ok = rw_model_profile_make(&profile, &study, &setting, &names, &request, error);
    if (ok)
        show_changes(subject, &profile, &study, &names, page);
    rw_model_names_free(&names);
    return ok;
}
