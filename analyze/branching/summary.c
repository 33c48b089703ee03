#include "analyze/branching/outcomes.h"
#include "analyze/branching/outline.h"
#include "analyze/branching/overview.h"
#include "analyze/branching/sections.h"

#include <math.h>
#include <stdlib.h>

enum { TREE_ROWS = 40, OUTCOME_ROWS = 10, DEEPEST_INDENT = 16 };

static void add_headlines(rw_output *output, const rw_branch_overview *overview) {
    const uint64_t *ended = overview->ended;
    const double *probability = overview->probability;
    rw_output_count(output, "recorded_branches", "branches in the tree", overview->tree.count);
    rw_output_count(output, "finished_branches", "finished", ended[RW_BRANCH_FINISHED]);
    rw_output_count(output, "merged_branches", "merged again", overview->merged);
    rw_output_count(output, "stopped_branches", ended[RW_BRANCH_STOPPED] ? "stopped" : NULL,
                    ended[RW_BRANCH_STOPPED]);
    rw_output_real(output, "probability_sum", NULL, RW_SHOW_PLAIN,
                   probability[RW_BRANCH_FINISHED] + probability[RW_BRANCH_STOPPED]);
    rw_output_real(output, "pruned_probability", NULL, RW_SHOW_PLAIN,
                   probability[RW_BRANCH_PRUNED]);
    rw_output_count(output, "clones", "clones", overview->clones);
    rw_output_count(output, "clone_bytes", NULL, overview->clone_bytes);
    rw_output_count(output, "executed", "events executed", overview->executed);
    rw_output_count(output, "unshared_executions", "without sharing", overview->unshared);
    rw_output_real(output, "sharing_saved", "saved by sharing", RW_SHOW_PERCENT,
                   rw_branch_sharing_saved(overview));
}

static void add_tree(rw_output *output, const rw_trace *trace, const rw_outline *outline,
                     rw_branch_method method) {
    const rw_heading headings[] = {{NULL, "branch", RW_SHOW_PLAIN},
                                   {"branch", NULL, RW_SHOW_EXACT},
                                   {"parent", NULL, RW_SHOW_EXACT},
                                   {"probability", rw_branch_figure_name(method), RW_SHOW_PLAIN},
                                   {"vtime", "from time", RW_SHOW_PLAIN},
                                   {"end", "end", RW_SHOW_PLAIN},
                                   {"outcome", "outcome", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "branch_tree",
                                      method == RW_METHOD_ORDINARY_RUNS ? NULL : "Branch tree",
                                      headings, RW_LENGTH(headings));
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

static void add_outcomes(rw_output *output, const rw_trace *trace,
                         const rw_branch_accuracy *accuracy) {
    rw_heading headings[RW_OUTCOME_COLUMNS];
    rw_outcome_headings(accuracy->method, headings);
    const char *title = json_array_size(rw_recorded_outcomes(trace)) ? "Outcomes" : NULL;
    rw_table *table = rw_output_table(output, "outcomes", title, headings, RW_OUTCOME_COLUMNS);
    rw_table_limit(table, OUTCOME_ROWS);
    rw_fill_outcomes(table, trace);
    rw_branch_accuracy_write(accuracy, output);
    if (accuracy->method == RW_METHOD_ORDINARY_RUNS)
        rw_output_sentence(output, "history", false, RW_ONE_RUN_TEXT);
}

bool rw_branching_summary(rw_trace *trace, rw_output *output, rw_error *error) {
    rw_branch_overview overview;
    rw_outline outline = {0};
    const bool ok = rw_branch_overview_load(&overview, trace, error) &&
                    rw_outline_make(&outline, &overview.tree, TREE_ROWS, error);
    if (ok && overview.tree.count == 0)
        rw_note(rw_trace_notes(trace), "the trace has no branches; it may have been cut off");
    else if (ok) {
        add_outcomes(output, trace, &overview.accuracy);
        add_headlines(output, &overview);
        add_tree(output, trace, &outline, overview.accuracy.method);
    }
    free(outline.nodes);
    rw_branch_tree_free(&overview.tree);
    return ok;
}
