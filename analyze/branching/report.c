#include "analyze/branching/outcomes.h"
#include "analyze/branching/outline.h"
#include "analyze/branching/overview.h"
#include "analyze/branching/sections.h"
#include "common/memory.h"

#include <stdlib.h>

enum { TREE_NODES = 400, LABEL = 128 };

static void add_remarks(rw_page *page, const rw_trace *trace, const rw_branch_overview *overview) {
    const rw_branch_accuracy *accuracy = &overview->accuracy;
    const bool exact = accuracy->method == RW_METHOD_EXACT && accuracy->pruned == 0;
    const json_t *best = json_array_get(rw_recorded_outcomes(trace), 0);
    const char *text = json_string_value(json_object_get(best, "outcome"));
    char words[RW_ACCURACY_TEXT];
    if (text)
        rw_page_remark(page, RW_FINDING, "The %s is \"%s\", at %.3g%%.",
                       exact ? "most probable outcome" : "outcome with the highest estimate", text,
                       100 * json_number_value(json_object_get(best, "probability")));
    rw_page_remark(page, exact ? RW_FINDING : RW_CAVEAT, "%s",
                   rw_branch_accuracy_text(accuracy, words));
    const double saved = rw_branch_sharing_saved(overview);
    if (saved > 0)
        rw_page_remark(page, RW_FINDING,
                       "Sharing saved %.1f%% of the events that a full copy for each branch would "
                       "have executed.",
                       100 * saved);
    if (overview->ended[RW_BRANCH_STOPPED] > 0)
        rw_page_remark(page, RW_ADVICE,
                       "The run stopped before its end, so these are the outcomes so far. Without "
                       "--exact and --paper-formula, no limit stops a run.");
}

static void add_headlines(rw_page *page, const rw_branch_overview *overview) {
    rw_page_headline(page, "branches in the tree", RW_SHOW_PLAIN, (double)overview->tree.count);
    rw_page_headline(page, "finished", RW_SHOW_PLAIN, (double)overview->ended[RW_BRANCH_FINISHED]);
    rw_page_headline(page, "merged again", RW_SHOW_PLAIN, (double)overview->merged);
    rw_page_headline(page, "pruned", RW_SHOW_PERCENT, overview->probability[RW_BRANCH_PRUNED]);
    rw_page_headline(page, "clones", RW_SHOW_PLAIN, (double)overview->clones);
    rw_page_headline(page, "saved by sharing", RW_SHOW_PERCENT, rw_branch_sharing_saved(overview));
}

typedef struct {
    uint32_t parent[TREE_NODES];
    double weight[TREE_NODES];
    uint8_t group[TREE_NODES];
    const char *label[TREE_NODES];
    char text[TREE_NODES][LABEL];
} drawing;

static bool add_tree(rw_page *page, const rw_trace *trace, const rw_outline *outline,
                     const char *figure, rw_error *error) {
    static const char *const groups[] = {"ways part", "finished", "pruned", "stopped"};
    static const uint8_t group_of[] = {
        [RW_BRANCH_FINISHED] = 1, [RW_BRANCH_PRUNED] = 2, [RW_BRANCH_STOPPED] = 3};
    drawing *drawn = rw_alloc(1, sizeof *drawn, error);
    if (!drawn)
        return false;
    for (size_t i = 0; i < outline->count; i++) {
        const rw_outline_node *node = &outline->nodes[i];
        const char *outcome = rw_outcome_of(trace, node->branch->id);
        snprintf(drawn->text[i], LABEL, "%.100s%sbranch %u", outcome ? outcome : "",
                 outcome ? ", " : "", node->branch->id);
        drawn->label[i] = drawn->text[i];
        drawn->parent[i] = node->parent;
        drawn->weight[i] = node->weight;
        drawn->group[i] = group_of[node->branch->end];
    }
    rw_page_tree(page, &(rw_tree){"Branch tree",
                                  {figure, .show = RW_SHOW_PERCENT},
                                  outline->count,
                                  drawn->parent,
                                  drawn->weight,
                                  drawn->label,
                                  drawn->group,
                                  groups,
                                  RW_LENGTH(groups)});
    rw_page_text(page,
                 "Each box is as wide as the %s of the ends below it. Branches that "
                 "merged count towards the heaviest of them.",
                 figure);
    if (outline->left_out > 0)
        rw_page_text(page, "The %zu lightest boxes are left out.", outline->left_out);
    free(drawn);
    return true;
}

static void add_work(rw_page *page, const rw_branch_overview *overview) {
    static const char *const categories[] = {"with shared LPs", "a full copy for each branch"};
    static const char *const parts[] = {"events"};
    const double values[] = {(double)overview->executed, (double)overview->unshared};
    rw_page_bars(page, &(rw_bars){.title = "The work that sharing saved",
                                  .category_label = "run",
                                  .value = {.label = "events executed", .from_zero = true},
                                  .categories = categories,
                                  .category_count = RW_LENGTH(categories),
                                  .parts = parts,
                                  .part_count = RW_LENGTH(parts),
                                  .values = values});
}

static void add_outcomes(rw_page *page, const rw_trace *trace, rw_branch_method method) {
    rw_heading headings[RW_OUTCOME_COLUMNS];
    rw_outcome_headings(method, headings);
    if (json_array_size(rw_recorded_outcomes(trace)) > 0)
        rw_fill_outcomes(rw_page_table(page, "Outcomes", headings, RW_OUTCOME_COLUMNS), trace);
}

static bool add_branches(rw_page *page, const rw_trace *trace, const rw_branch_overview *overview,
                         const rw_outline *outline, rw_error *error) {
    const rw_branch_method method = overview->accuracy.method;
    add_remarks(page, trace, overview);
    add_outcomes(page, trace, method);
    if (method == RW_METHOD_ORDINARY_RUNS) {
        rw_page_text(page, RW_ONE_RUN_TEXT);
        return true;
    }
    add_headlines(page, overview);
    const bool ok = add_tree(page, trace, outline, rw_branch_figure_name(method), error);
    add_work(page, overview);
    return ok;
}

bool rw_branching_report(rw_trace *trace, rw_page *page, rw_error *error) {
    rw_branch_overview overview;
    rw_outline outline = {0};
    bool ok = rw_branch_overview_load(&overview, trace, error) &&
              rw_outline_make(&outline, &overview.tree, TREE_NODES, error);
    rw_page_section(page, "Branches");
    if (ok && outline.count == 0)
        rw_page_missing(page, "No branch ends in this trace; it may have been cut off.");
    else
        ok = ok && add_branches(page, trace, &overview, &outline, error);
    free(outline.nodes);
    rw_branch_tree_free(&overview.tree);
    return ok;
}
