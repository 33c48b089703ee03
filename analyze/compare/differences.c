#include "analyze/compare/differences.h"

#include "analyze/compare/divergence.h"
#include "analyze/compare/states.h"
#include "analyze/kinds.h"
#include "analyze/words.h"
#include "common/text.h"

#include <string.h>

enum { SENTENCE = 1024 };

/* Side 0 is the first run, and side 1 each of the others in turn. A text tells of the first case.
 */
typedef struct {
    rw_trace *traces[2];
    const char *names[2];
    rw_graph graphs[2];
    size_t agreeing, digests;
    bool single_precision, state_checked, unknown;
    json_t *rows, *divergence, *faults;
    char last_name[sizeof(rw_words)], ending[SENTENCE], obstacle[SENTENCE], digest[SENTENCE],
        state[SENTENCE];
} inquiry;

#define SAY_ONCE(text, ...) (*(text) ? (void)0 : rw_append((text), SENTENCE, __VA_ARGS__))
#define NAME(q, side) rw_say_name((q)->names[side]).text

static void append_event(json_t *row, const inquiry *q, int side, uint32_t event) {
    const rw_graph *graph = &q->graphs[side];
    const uint32_t events[] = {event, event == RW_NO_INDEX ? RW_NO_INDEX : graph->parent[event]};
    for (size_t i = 0; i < RW_LENGTH(events); i++) {
        char buffer[RW_LP_NAME];
        const bool known = events[i] != RW_NO_INDEX;
        json_array_append_new(
            row,
            rw_json_text(known ? rw_trace_lp_name(q->traces[side], graph->lp[events[i]], buffer)
                               : NULL));
        json_array_append_new(row, known ? rw_json_real(graph->vtime[events[i]]) : json_null());
    }
}

static bool note_difference(inquiry *q, const rw_event_match *match, rw_error *error) {
    json_t *row = json_pack("[oI]", rw_json_text(q->names[1]), (json_int_t)match->agreeing);
    append_event(row, q, 1, match->event[1]);
    append_event(row, q, 0, match->event[0]);
    if (json_array_append_new(q->rows, row) != 0)
        return rw_fail(error, "out of memory");
    if (!match->cause.found)
        SAY_ONCE(q->ending,
                 "%s and %s did not commit the same events. After %s that agree, %s has no more: "
                 "did it end earlier?",
                 NAME(q, 0), NAME(q, 1), rw_say_count(match->agreeing).text,
                 NAME(q, match->lone != 1));
    else if (!q->divergence)
        return (q->divergence = rw_divergence_find(match, q->traces, q->names, error)) != NULL;
    return true;
}

static bool note_agreement(inquiry *q, rw_error *error) {
    const char *digests[] = {rw_trace_text(q->traces[0], "digest", NULL),
                             rw_trace_text(q->traces[1], "digest", NULL)};
    q->agreeing++;
    snprintf(q->last_name, sizeof q->last_name, "%s", NAME(q, 1));
    q->digests += digests[0] && digests[1];
    if (digests[0] && digests[1] && strcmp(digests[0], digests[1]) != 0)
        SAY_ONCE(q->digest,
                 "Yet the digests of %s and %s differ: look at payloads and final states.",
                 NAME(q, 0), NAME(q, 1));
    rw_state_match states;
    if (!rw_match_states(&states, q->traces, error))
        return false;
    q->state_checked |= states.compared;
    /* A check of the handlers knows which fields matter, as a hash does not. */
    if (states.count && !rw_reversal_was_checked(q->traces[0]) &&
        !rw_reversal_was_checked(q->traces[1]))
        SAY_ONCE(q->state,
                 "Yet the hashes of the final states in %s and %s differ for %s of the LPs, such "
                 "as LP %s. "
                 "That is harmless if the hashes take in scratch fields.",
                 NAME(q, 0), NAME(q, 1), rw_say_count(states.count).text,
                 rw_say_lp(q->traces[0], states.first).text);
    return true;
}

/* Only of optimistic runs does a reader expect the answer. */
static void note_obstacle(inquiry *q, int side) {
    q->unknown = true;
    if (rw_trace_kind_of(q->traces[0])->optimistic || rw_trace_kind_of(q->traces[1])->optimistic)
        SAY_ONCE(q->obstacle,
                 "The events of %s and %s cannot be compared: %s has no committed events with "
                 "their parents.",
                 NAME(q, 0), NAME(q, 1), NAME(q, side));
}

static bool check_handlers(inquiry *q, int side, rw_error *error) {
    q->state_checked |= rw_reversal_was_checked(q->traces[side]);
    return json_array_size(q->faults) > 0 ||
           rw_faults_find(q->faults, q->traces[side], q->names[side], error);
}

static bool examine(inquiry *q, rw_trace *trace, const char *name, bool has_graph,
                    rw_error *error) {
    q->traces[1] = trace;
    q->names[1] = name;
    if (!check_handlers(q, 1, error))
        return false;
    if (!q->graphs[0].count || !has_graph) {
        note_obstacle(q, q->graphs[0].count > 0);
        return true;
    }
    rw_event_match match;
    const bool ok = rw_graph_build(&q->graphs[1], trace, RW_NO_INDEX, error) &&
                    rw_match_events(&match, (const rw_trace *[]){q->traces[0], trace},
                                    (const rw_graph *[]){&q->graphs[0], &q->graphs[1]}, error) &&
                    (match.same ? note_agreement(q, error) : note_difference(q, &match, error));
    q->single_precision |= ok && match.single_precision;
    rw_graph_free(&q->graphs[1]);
    return ok;
}

static bool examine_group(inquiry *q, const rw_run_group *group, rw_error *error) {
    bool ok = true;
    for (const rw_repeat *run = group->runs; ok && run < group->runs + group->count; run++) {
        if (run->path == rw_run_group_middle(group))
            continue;
        rw_trace *trace = rw_trace_open(run->path, error);
        ok = trace && examine(q, trace, run->path, run->has_graph, error);
        rw_trace_close(trace);
    }
    return ok;
}

static void say(const char *text, rw_output *output) {
    if (*text)
        rw_output_sentence(output, "findings", true, "%s", text);
}

static void say_agreement(const inquiry *q, rw_output *output) {
    const size_t differing = json_array_size(q->rows);
    const rw_words events = rw_say_count(q->graphs[0].count);
    if (differing && differing + q->agreeing > 1)
        rw_output_sentence(output, "findings", true,
                           "Of the %zu runs that were set against %s, %zu committed other events.",
                           differing + q->agreeing, NAME(q, 0), differing);
    else if (q->agreeing == 1)
        rw_output_sentence(output, "findings", true, "%s and %s committed the same %s events.",
                           NAME(q, 0), q->last_name, events.text);
    else if (q->agreeing > 1)
        rw_output_sentence(output, "findings", true, "%s%zu runs committed the same %s events.",
                           q->unknown ? "" : "All ", q->agreeing + 1, events.text);
}

static void write_findings(const inquiry *q, rw_output *output) {
    const bool differ = json_array_size(q->rows) > 0, faulty = json_array_size(q->faults) > 0;
    const bool of_ross = strcmp(rw_trace_text(q->traces[0], "simulator", ""), "ROSS") == 0;
    if (q->divergence)
        rw_divergence_say(q->divergence, output);
    else
        say(q->ending, output);
    rw_faults_say(q->faults, output);
    say_agreement(q, output);
    say(q->digest, output);
    say(faulty ? "" : q->state, output);
    say(q->obstacle, output);
    if (q->single_precision)
        say("Times were compared in single precision, as one trace has no more.", output);
    if (!q->state_checked && (differ || q->agreeing))
        say(q->digests ? "State was not checked, beyond the runs' digests."
            : of_ross ? "State was not checked. To test the reverse handlers, record an optimistic "
                        "run with --rewarp-check."
                      : "State was not checked, as the traces hold no hashes of it.",
            output);
    rw_output_value(output, "same_events", NULL,
                    q->unknown && !differ ? json_null() : json_boolean(!differ));
    rw_output_value(output, "same_digests", NULL,
                    q->digests ? json_boolean(!*q->digest) : json_null());
    rw_output_value(output, "divergence", NULL,
                    q->divergence ? json_incref(q->divergence) : json_null());
    rw_output_value(output, "state_checked", NULL, json_boolean(q->state_checked));
    rw_output_value(output, "unrestored", NULL, json_incref(q->faults));
}

static const char *name_of(const rw_profile *run) {
    return run->group ? rw_run_group_middle(run->group) : run->name;
}

bool rw_compare_events(const rw_profile *runs, size_t count, json_t *rows, rw_output *output,
                       rw_error *error) {
    inquiry q = {{runs->trace}, {name_of(runs)}, .rows = rows, .faults = json_array()};
    bool ok =
        check_handlers(&q, 0, error) &&
        (!runs->summary.has_graph || rw_graph_build(&q.graphs[0], runs->trace, RW_NO_INDEX, error));
    for (const rw_profile *run = runs; ok && run < runs + count; run++)
        ok =
            (run == runs || examine(&q, run->trace, name_of(run), run->summary.has_graph, error)) &&
            (!run->group || examine_group(&q, run->group, error));
    if (ok)
        write_findings(&q, output);
    rw_graph_free(&q.graphs[0]);
    json_decref(q.divergence);
    json_decref(q.faults);
    return ok;
}

void rw_differences_write(const json_t *rows, rw_output *output) {
    static const rw_heading headings[] = {{"name", "run", RW_SHOW_PLAIN},
                                          {"agreeing", "events that agree", RW_SHOW_PLAIN},
                                          {"lp", "then: LP", RW_SHOW_PLAIN},
                                          {"vtime", "virtual time", RW_SHOW_EXACT},
                                          {"sender", "sent by", RW_SHOW_PLAIN},
                                          {"send_vtime", "at", RW_SHOW_EXACT},
                                          {"first_lp", "in the first run: LP", RW_SHOW_PLAIN},
                                          {"first_vtime", "virtual time", RW_SHOW_EXACT},
                                          {"first_sender", "sent by", RW_SHOW_PLAIN},
                                          {"first_send_vtime", "at", RW_SHOW_EXACT}};
    rw_table *table = rw_output_table(output, "differences", NULL, headings, RW_LENGTH(headings));
    for (size_t row = 0; row < json_array_size(rows); row++)
        for (size_t cell = 0; cell < RW_LENGTH(headings); cell++)
            rw_table_value(table, json_incref(json_array_get(json_array_get(rows, row), cell)));
}
