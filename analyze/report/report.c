#include "analyze/report/sections.h"

#include "analyze/compare/compare.h"
#include "analyze/report/stand_in.h"
#include "analyze/words.h"
#include "common/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static bool report_kind(const rw_subject *subject, rw_page *page, rw_error *error) {
    const rw_trace_kind *kind = rw_trace_kind_of(subject->trace);
    return !kind->report || kind->report(subject->trace, page, error);
}

static bool lacks_wall_times(const rw_subject *subject) {
    return !rw_trace_has(subject->trace, RW_COLUMN(RW_EXEC_WALL_START));
}

static bool lacks_shares(const rw_subject *subject) {
    return !(subject->summary->all.total_seconds > 0);
}

/* A run on one rank has none to record. */
static bool lacks_rollbacks(const rw_subject *subject) {
    return rw_trace_about(subject->trace)->ranks == 1 ||
           !rw_trace_has(subject->trace, RW_COLUMN(RW_RB_LP));
}

static bool lacks_messages(const rw_subject *subject) {
    return isnan(subject->summary->messages);
}

/* Where `lacks` holds and the run can be replayed, a replay fills the section. */
static const struct {
    rw_section *write;
    bool (*lacks)(const rw_subject *subject);
} sections[] = {{rw_report_overview, NULL},         {report_kind, NULL},
                {rw_report_recommendation, NULL},   {rw_report_timeline, lacks_wall_times},
                {rw_report_shares, lacks_shares},   {rw_report_loads, NULL},
                {rw_report_blame, lacks_rollbacks}, {rw_report_costs, NULL},
                {rw_report_model_changes, NULL},    {rw_report_communication, lacks_messages},
                {rw_report_parallelism, NULL},      {rw_report_scaling, NULL},
                {rw_report_forecasts, NULL},        {rw_report_policies, NULL},
                {rw_report_platforms, NULL}};

static bool write_sections(const rw_subject *subject, rw_page *page, rw_error *error) {
    const bool replayable = subject->workload.mapping.ranks > 1;
    rw_stand_in stand_in = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < RW_LENGTH(sections); i++) {
        const bool replayed = replayable && sections[i].lacks && sections[i].lacks(subject);
        ok = !replayed || stand_in.subject.trace || rw_stand_in_make(&stand_in, subject, error);
        rw_page_replayed(page, replayed ? stand_in.label : NULL);
        ok = ok && sections[i].write(replayed ? &stand_in.subject : subject, page, error);
    }
    rw_page_replayed(page, NULL);
    rw_stand_in_free(&stand_in);
    return ok;
}

static bool load_events(rw_subject *subject, rw_advice *advice, const rw_plan *plan,
                        rw_error *error) {
    rw_trace *trace = subject->trace;
    if (!subject->summary->has_graph)
        return true;
    if (!rw_trace_kind_of(trace)->optimistic)
        return rw_graph_build(&subject->workload.graph, trace, RW_NO_INDEX, error);
    if (!rw_load_for_replay(&subject->workload, trace, &subject->options->replay, 0,
                            &subject->was_sequential, error))
        return false;
    rw_study study = rw_workload_study(&subject->workload);
    study.seed = subject->options->replay.seed;
    study.replications = subject->options->replay.replications;
    study.label = "replaying";
    subject->advice = advice;
    return rw_advice_make(advice, &subject->workload, &study, plan,
                          &(rw_goal){.deadline = subject->options->deadline}, error);
}

/* A note is a phrase for the terminal; one that starts with the path cannot take a capital. */
static void add_note(const char *note, const char *path, rw_page *page) {
    const bool capital = strncmp(note, path, strlen(path)) != 0 && islower((unsigned char)note[0]);
    rw_page_remark(page, RW_CAVEAT, "%.*s%s.", capital,
                   (char[]){(char)toupper((unsigned char)note[0]), 0}, note + capital);
}

static bool write_chapter(rw_subject *subject, rw_page *page, rw_error *error) {
    const rw_plan plan = {.keeps_mapping = subject->options->replay.mapping != NULL};
    rw_advice advice = {0};
    const bool ok = load_events(subject, &advice, &plan, error) &&
                    rw_subject_analyse(subject, &subject->workload.graph, error) &&
                    write_sections(subject, page, error);
    rw_loads_free(&subject->loads);
    rw_blame_free(&subject->blame);
    rw_advice_free(&advice);
    rw_workload_free(&subject->workload);
    const rw_notes *notes = rw_trace_notes(subject->trace);
    for (size_t i = 0; i < notes->count; i++)
        add_note(notes->lines[i], rw_trace_path(subject->trace), page);
    return ok;
}

static bool write_all(const rw_profile *runs, rw_trace *const *traces, size_t count,
                      const rw_report_options *options, rw_page *page, rw_error *error) {
    const rw_trace_kind *kind = rw_kind_of_runs(runs, count);
    if (count > 1 &&
        (!rw_report_comparison(runs, count, page, error) ||
         (kind->report_comparison && !kind->report_comparison(traces, count, page, error))))
        return false;
    for (size_t i = 0; i < count; i++) {
        rw_subject subject = {traces[i], &runs[i].summary, .options = options, .chapters = count,
                              .result = i == 0 ? options->result : NULL};
        if (count > 1)
            rw_page_chapter(page, runs[i].name);
        if (!write_chapter(&subject, page, error))
            return false;
    }
    return true;
}

rw_page *rw_report_make(rw_trace *const *traces, size_t count, const rw_report_options *options,
                        rw_error *error) {
    rw_profile *runs = rw_profiles_make(traces, count, error);
    if (!runs)
        return NULL;
    char title[4 * sizeof(rw_words)] = "";
    rw_append(title, sizeof title, "%s", rw_say_name(runs[0].name).text);
    if (count == 2)
        rw_append(title, sizeof title, " against %s", rw_say_name(runs[1].name).text);
    else if (count > 2)
        rw_append(title, sizeof title, " against %zu other runs", count - 1);
    rw_page *page = rw_page_new(title, error);
    if (page && !write_all(runs, traces, count, options, page, error)) {
        rw_page_free(page);
        page = NULL;
    }
    rw_profiles_free(runs, count);
    return page;
}
