/* Each run's committed events against the first run's, as a table and in words. */
#include "analyze/compare/compare.h"

#include "analyze/compare/events.h"
#include "analyze/fields.h"
#include "analyze/kinds.h"
#include "analyze/words.h"
#include "common/text.h"

#include <math.h>
#include <string.h>

enum { SENTENCE = 2048 };

typedef struct {
    const rw_profile *run[2];
    rw_graph graph[2];
    rw_event_match match;
} pair;

static void say_event(char *text, const pair *p, int side) {
    const rw_graph *graph = &p->graph[side];
    const rw_trace *trace = p->run[side]->trace;
    const uint32_t event = p->match.event[side], parent = graph->parent[event];
    rw_append(text, SENTENCE, "at LP %s, virtual time %s", rw_say_lp(trace, graph->lp[event]).text,
              rw_say(graph->vtime[event], RW_SHOW_EXACT).text);
    if (parent != RW_NO_INDEX)
        rw_append(text, SENTENCE, ", sent by LP %s at %s", rw_say_lp(trace, graph->lp[parent]).text,
                  rw_say(graph->vtime[parent], RW_SHOW_EXACT).text);
}

static void say_difference(char *text, const pair *p) {
    const int lone = p->match.lone < 0 ? 0 : p->match.lone, other = 1 - lone;
    const rw_words other_name = rw_say_name(p->run[other]->name);
    rw_append(text, SENTENCE, "did not commit the same events. After %s that agree, %s has one ",
              rw_say_count(p->match.agreeing).text, rw_say_name(p->run[lone]->name).text);
    say_event(text, p, lone);
    if (p->match.event[other] == RW_NO_INDEX) {
        rw_append(text, SENTENCE, ", while %s has no more: did it end earlier?", other_name.text);
        return;
    }
    rw_append(text, SENTENCE, "; in its place %s has one ", other_name.text);
    say_event(text, p, other);
    rw_append(text, SENTENCE, ".");
}

static void say_match(const pair *p, rw_output *output) {
    char text[SENTENCE] = "";
    const char *digests[] = {rw_trace_text(p->run[0]->trace, "digest", NULL),
                             rw_trace_text(p->run[1]->trace, "digest", NULL)};
    if (p->match.same)
        rw_append(text, SENTENCE, "committed the same %s events.",
                  rw_say_count(p->match.agreeing).text);
    else
        say_difference(text, p);
    if (p->match.same && digests[0] && digests[1] && strcmp(digests[0], digests[1]) != 0)
        rw_append(text, SENTENCE, " Yet their digests differ: look at payloads and final states.");
    if (p->match.single_precision)
        rw_append(text, SENTENCE, " Times were compared in single precision, as one trace has.");
    rw_output_sentence(output, "findings", true, "%s and %s %s", rw_say_name(p->run[0]->name).text,
                       rw_say_name(p->run[1]->name).text, text);
}

static void event_cells(rw_table *table, const pair *p, int side) {
    const rw_graph *graph = &p->graph[side];
    const uint32_t event = p->match.event[side];
    const uint32_t parent = event == RW_NO_INDEX ? RW_NO_INDEX : graph->parent[event];
    const uint32_t events[] = {event, parent};
    for (size_t i = 0; i < RW_LENGTH(events); i++) {
        const bool known = events[i] != RW_NO_INDEX;
        rw_table_lp(table, p->run[side]->trace, known ? graph->lp[events[i]] : RW_NO_INDEX);
        rw_table_real(table, known ? graph->vtime[events[i]] : NAN);
    }
}

static rw_table *differences_table(rw_output *output) {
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
    return rw_output_table(output, "differences", NULL, headings, RW_LENGTH(headings));
}

static bool match_pair(pair *p, rw_table *table, rw_output *output, rw_error *error) {
    const rw_trace *const traces[] = {p->run[0]->trace, p->run[1]->trace};
    const rw_graph *const graphs[] = {&p->graph[0], &p->graph[1]};
    if ((!p->graph[0].count &&
         !rw_graph_build(&p->graph[0], p->run[0]->trace, RW_NO_INDEX, error)) ||
        !rw_graph_build(&p->graph[1], p->run[1]->trace, RW_NO_INDEX, error))
        return false;
    const bool ok = rw_match_events(&p->match, traces, graphs, error);
    if (ok)
        say_match(p, output);
    if (ok && !p->match.same) {
        rw_table_text(table, p->run[1]->name);
        rw_table_count(table, p->match.agreeing);
        event_cells(table, p, 1);
        event_cells(table, p, 0);
    }
    rw_graph_free(&p->graph[1]);
    return ok;
}

/* Only of optimistic runs does a reader expect the answer. */
static void say_why_not(const rw_profile *first, const rw_profile *other, rw_output *output) {
    const rw_profile *lacking = first->summary.has_graph ? other : first;
    if (rw_trace_kind_of(first->trace)->optimistic || rw_trace_kind_of(other->trace)->optimistic)
        rw_output_sentence(output, "findings", true,
                           "The events of %s and %s cannot be compared: %s %s.",
                           rw_say_name(first->name).text, rw_say_name(other->name).text,
                           rw_say_name(lacking->name).text,
                           lacking->summary.all.committed == 0
                               ? "committed none"
                               : "does not record its committed events with their parents");
}

bool rw_compare_events(const rw_profile *runs, size_t count, rw_output *output, rw_error *error) {
    rw_table *table = differences_table(output);
    pair p = {.run = {runs}};
    bool ok = true, differ = false, unknown = false;
    for (size_t i = 1; ok && i < count; i++) {
        p.run[1] = &runs[i];
        if (runs->summary.has_graph && runs[i].summary.has_graph) {
            ok = match_pair(&p, table, output, error);
            differ |= !p.match.same;
            continue;
        }
        unknown = true;
        say_why_not(runs, &runs[i], output);
    }
    rw_output_value(output, "same_events", NULL,
                    unknown && !differ ? json_null() : json_boolean(!differ));
    rw_graph_free(&p.graph[0]);
    return ok;
}
