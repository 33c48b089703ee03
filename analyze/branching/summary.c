#include "analyze/branching/outline.h"
#include "analyze/branching/overview.h"
#include "analyze/branching/sections.h"

#include <math.h>
#include <stdlib.h>

enum { TREE_ROWS = 40, OUTCOME_ROWS = 10, DEEPEST_INDENT = 16 };

const rw_heading rw_outcome_headings[3] = {{"probability", "probability", RW_SHOW_PLAIN},
                                           {"outcome", "outcome", RW_SHOW_PLAIN},
                                           {"branch", "its most probable branch", RW_SHOW_EXACT}};

const json_t *rw_recorded_outcomes(const rw_trace *trace) {
    return json_object_get(rw_trace_about(trace)->run, "outcomes");
}

static double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

void rw_fill_outcomes(rw_table *table, const rw_trace *trace) {
    const json_t *outcomes = rw_recorded_outcomes(trace);
    for (size_t i = 0; i < json_array_size(outcomes); i++) {
        const json_t *outcome = json_array_get(outcomes, i);
        rw_table_real(table, number_in(outcome, "probability"));
        rw_table_text(table, json_string_value(json_object_get(outcome, "outcome")));
        const double branch = number_in(outcome, "branch");
        if (branch >= 0 && branch < RW_NO_INDEX)
            rw_table_count(table, (uint64_t)branch);
        else
            rw_table_real(table, NAN);
    }
}

const char *rw_outcome_of(const rw_trace *trace, uint32_t branch) {
    const json_t *outcomes = rw_recorded_outcomes(trace);
    for (size_t i = 0; i < json_array_size(outcomes); i++)
        if (number_in(json_array_get(outcomes, i), "branch") == branch)
            return json_string_value(json_object_get(json_array_get(outcomes, i), "outcome"));
    return NULL;
}

static void add_headlines(rw_output *output, const rw_branch_overview *overview) {
    const uint64_t *ended = overview->ended;
    const double *probability = overview->probability;
    rw_output_count(output, "recorded_branches", "branches in the tree", overview->tree.count);
    rw_output_count(output, "finished_branches", "finished", ended[RW_BRANCH_FINISHED]);
    rw_output_count(output, "merged_branches", "merged again", overview->merged);
    rw_output_count(output, "stopped_branches", ended[RW_BRANCH_STOPPED] ? "stopped" : NULL,
                    ended[RW_BRANCH_STOPPED]);
    rw_output_real(output, "probability_sum", "probability kept", RW_SHOW_PLAIN,
                   probability[RW_BRANCH_FINISHED] + probability[RW_BRANCH_STOPPED]);
    rw_output_real(output, "pruned_probability", "probability pruned", RW_SHOW_PLAIN,
                   probability[RW_BRANCH_PRUNED]);
    rw_output_count(output, "clones", "clones", overview->clones);
    rw_output_count(output, "clone_bytes", NULL, overview->clone_bytes);
    rw_output_count(output, "executed", "events executed", overview->executed);
    rw_output_count(output, "unshared_executions", "without sharing", overview->unshared);
    rw_output_real(output, "sharing_saved", "saved by sharing", RW_SHOW_PERCENT,
                   rw_branch_sharing_saved(overview));
}

static void add_tree(rw_output *output, const rw_trace *trace, const rw_outline *outline) {
    static const rw_heading headings[] = {
        {NULL, "branch", RW_SHOW_PLAIN},       {"branch", NULL, RW_SHOW_EXACT},
        {"parent", NULL, RW_SHOW_EXACT},       {"probability", "probability", RW_SHOW_PLAIN},
        {"vtime", "from time", RW_SHOW_PLAIN}, {"end", "end", RW_SHOW_PLAIN},
        {"outcome", "outcome", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "branch_tree", "Branch tree", headings, RW_LENGTH(headings));
    for (size_t i = 0; i < outline->count; i++) {
        const rw_outline_node *node = &outline->nodes[i];
        const int indent = node->depth < DEEPEST_INDENT ? (int)node->depth : DEEPEST_INDENT;
        char drawn[2 * DEEPEST_INDENT + 16];
        snprintf(drawn, sizeof drawn, "%.*s%u", 2 * indent, "| | | | | | | | | | | | | | | | ",
                 node->branch->id);
        rw_table_text(table, drawn);
        rw_table_count(table, node->branch->id);
        if (node->parent == RW_NO_INDEX)
            rw_table_real(table, NAN);
        else
            rw_table_count(table, outline->nodes[node->parent].branch->id);
        rw_table_real(table, node->weight);
        rw_table_real(table, node->branch->vtime);
        rw_table_text(table, rw_branch_end_name(node->branch->end));
        rw_table_text(table, rw_outcome_of(trace, node->branch->id));
    }
    rw_output_count(output, "branch_tree_left_out",
                    outline->left_out ? "lighter nodes left out" : NULL, outline->left_out);
}

bool rw_branching_summary(rw_trace *trace, rw_output *output, rw_error *error) {
    rw_branch_overview overview;
    rw_outline outline = {0};
    const bool ok = rw_branch_overview_load(&overview, trace, error) &&
                    rw_outline_make(&outline, &overview.tree, TREE_ROWS, error);
    if (ok && overview.tree.count == 0)
        rw_note(rw_trace_notes(trace), "the trace has no branches; it may have been cut off");
    else if (ok) {
        add_headlines(output, &overview);
        add_tree(output, trace, &outline);
        const char *title = json_array_size(rw_recorded_outcomes(trace)) ? "Outcomes" : NULL;
        rw_table *table = rw_output_table(output, "outcomes", title, rw_outcome_headings,
                                          RW_LENGTH(rw_outcome_headings));
        rw_table_limit(table, OUTCOME_ROWS);
        rw_fill_outcomes(table, trace);
    }
    free(outline.nodes);
    rw_branch_tree_free(&overview.tree);
    return ok;
}
