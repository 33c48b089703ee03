#include "formats/lineage.h"

#include "common/memory.h"
#include "formats/branch_tree.h"

#include <stdlib.h>
#include <string.h>

/* Where a branch's history goes on, as positions in the tree. */
typedef struct {
    uint32_t next; /* RW_NO_INDEX where it ends */
    uint32_t last;
} continuation;

typedef struct {
    rw_lineage *lineage;
    size_t capacity;
    size_t branches; /* the first cells, which are sorted; shares follow them */
} collector;

static int merit(const rw_branch_node *node) {
    return node->end == RW_BRANCH_FINISHED  ? 3
           : node->end == RW_BRANCH_STOPPED ? 2
           : node->end == RW_BRANCH_PRUNED  ? 0
                                            : 1;
}

static bool is_better(const rw_branch_tree *tree, uint32_t one, uint32_t other) {
    const rw_branch_node *a = &tree->nodes[one], *b = &tree->nodes[other];
    if (merit(a) != merit(b))
        return merit(a) > merit(b);
    return a->probability > b->probability || (!(a->probability < b->probability) && one < other);
}

/* Of two children that merge again on the way to one end, the more probable is followed. */
static bool leads_further(const rw_branch_tree *tree, const continuation *continuations,
                          uint32_t one, uint32_t other) {
    if (continuations[one].last == continuations[other].last)
        return !(tree->nodes[one].probability < tree->nodes[other].probability);
    return is_better(tree, continuations[one].last, continuations[other].last);
}

static void find_continuations(const rw_branch_tree *tree, continuation *continuations) {
    for (uint32_t i = 0; i < tree->count; i++)
        continuations[i] = (continuation){tree->nodes[i].merged_into, i};
    for (uint32_t i = (uint32_t)tree->count; i-- > 0;) {
        if (continuations[i].next != RW_NO_INDEX)
            continuations[i].last = continuations[continuations[i].next].last;
        const uint32_t parent = tree->nodes[i].parent;
        if (parent == RW_NO_INDEX || tree->nodes[parent].merged_into != RW_NO_INDEX)
            continue;
        const uint32_t rival = continuations[parent].next;
        if (rival == RW_NO_INDEX || leads_further(tree, continuations, i, rival))
            continuations[parent].next = i;
    }
}

static uint32_t best_end(const rw_branch_tree *tree, const continuation *continuations) {
    uint32_t best = continuations[0].last;
    for (size_t i = 1; i < tree->count; i++)
        best = is_better(tree, continuations[i].last, best) ? continuations[i].last : best;
    return best;
}

static bool add_cell(collector *found, uint32_t cell, rw_error *error) {
    rw_lineage *lineage = found->lineage;
    if (!RW_RESERVE(lineage->cells, found->capacity, lineage->count + 1, error))
        return false;
    lineage->cells[lineage->count++] = cell;
    return true;
}

static int ascending(const void *a, const void *b) {
    const uint32_t one = *(const uint32_t *)a, other = *(const uint32_t *)b;
    return (one > other) - (one < other);
}

static bool add_shares(const rw_block *block, void *context, rw_error *error) {
    collector *found = context;
    const uint32_t *id = block->column[RW_SHARE_ID], *branch = block->column[RW_SHARE_BRANCH];
    for (size_t i = 0; i < block->rows; i++)
        if (bsearch(&branch[i], found->lineage->cells, found->branches, sizeof *id, ascending) &&
            !add_cell(found, id[i], error))
            return false;
    return true;
}

static bool collect_cells(rw_lineage *lineage, rw_trace *trace, const rw_branch_tree *tree,
                          const continuation *continuations, uint32_t chosen, rw_error *error) {
    collector found = {.lineage = lineage};
    bool ok = add_cell(&found, tree->nodes[chosen].id, error);
    for (uint32_t at = chosen; ok && (at = tree->nodes[at].parent) != RW_NO_INDEX;)
        ok = add_cell(&found, tree->nodes[at].id, error);
    for (uint32_t at = chosen; ok && (at = continuations[at].next) != RW_NO_INDEX;)
        ok = add_cell(&found, tree->nodes[at].id, error);
    if (!ok)
        return false;
    found.branches = lineage->count;
    qsort(lineage->cells, lineage->count, sizeof *lineage->cells, ascending);
    if (rw_trace_rows(trace, RW_SHARES) > 0 &&
        !rw_trace_scan(trace, RW_SHARES, rw_table_columns(RW_SHARES), add_shares, &found, error))
        return false;
    qsort(lineage->cells, lineage->count, sizeof *lineage->cells, ascending);
    return true;
}

static void note_choice(rw_trace *trace, const rw_branch_node *chosen, const rw_branch_node *last,
                        bool by_default) {
    rw_notes *notes = rw_trace_notes(trace);
    if (by_default)
        rw_note(notes, "taking branch %u, the most probable (%.4g); --branch chooses another",
                chosen->id, chosen->probability);
    if (last != chosen)
        rw_note(notes, "branch %u %s; its history is followed on to branch %u", chosen->id,
                rw_branch_end_name(chosen->end), last->id);
    if (last->end != RW_BRANCH_FINISHED)
        rw_note(notes, "branch %u did not reach the end of the run, so its history is cut short",
                last->id);
}

static bool select_branch(rw_lineage *lineage, rw_trace *trace, const rw_branch_tree *tree,
                          uint32_t branch, rw_error *error) {
    uint32_t chosen = rw_branch_tree_find(tree, branch);
    if (chosen == RW_NO_INDEX && branch != RW_NO_INDEX)
        return rw_fail(error, "%s has no branch %u; `rewarp-analyze summary` shows its branches",
                       rw_trace_path(trace), branch);
    continuation *continuations = rw_alloc(tree->count, sizeof *continuations, error);
    if (!continuations)
        return false;
    find_continuations(tree, continuations);
    if (chosen == RW_NO_INDEX)
        chosen = best_end(tree, continuations);
    const rw_branch_node *node = &tree->nodes[chosen],
                         *last = &tree->nodes[continuations[chosen].last];
    *lineage = (rw_lineage){true, node->id, last->id, .probability = node->probability};
    note_choice(trace, node, last, branch == RW_NO_INDEX);
    const bool ok = collect_cells(lineage, trace, tree, continuations, chosen, error);
    free(continuations);
    return ok;
}

/* A branching trace can be cut off before any branch is written. Its rows then mix histories that
 * cannot be told apart, but for the stretch before the first split. */
static bool select_without_tree(rw_lineage *lineage, rw_trace *trace, uint32_t branch,
                                rw_error *error) {
    if (branch != RW_NO_INDEX)
        return rw_fail(error, "%s has no branches; leave out --branch", rw_trace_path(trace));
    if (strcmp(rw_trace_text(trace, "kind", ""), "branching") != 0)
        return true;
    rw_note(rw_trace_notes(trace), "the trace ends before its branches were written; taking only "
                                   "branch 0, up to its first split");
    *lineage = (rw_lineage){.selects = true, .probability = 1};
    return add_cell(&(collector){.lineage = lineage}, 0, error);
}

bool rw_lineage_open(rw_lineage *lineage, rw_trace *trace, uint32_t branch, rw_error *error) {
    *lineage = (rw_lineage){.branch = RW_NO_INDEX, .last = RW_NO_INDEX, .probability = 1};
    if (rw_trace_rows(trace, RW_BRANCHES) == 0)
        return select_without_tree(lineage, trace, branch, error);
    rw_branch_tree tree;
    const bool ok = rw_branch_tree_load(&tree, trace, error) &&
                    select_branch(lineage, trace, &tree, branch, error);
    rw_branch_tree_free(&tree);
    if (!ok)
        rw_lineage_close(lineage);
    return ok;
}

void rw_lineage_close(rw_lineage *lineage) {
    free(lineage->cells);
    *lineage = (rw_lineage){0};
}
