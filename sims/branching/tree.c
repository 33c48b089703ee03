/* The tree is explored a level at a time, and equal nodes of a level are united. So n events whose
 * order does not matter cost at most 2^n nodes rather than n!, and end in one leaf. */
#include "sims/branching/tree.h"

#include "sims/branching/alternatives.h"

typedef struct {
    rw_worker *worker;
    rw_clone_set level, next;
    rw_vtime reach; /* the end of the last event whose order is in doubt */
    double pruned;
    bool full; /* a limit keeps it from growing */
    /* Of the last level: some node moved on, or must wait for the next window. */
    bool moved, blocked;
} tree;

static bool add_node(tree *self, rw_clone *node) {
    rw_worker *worker = self->worker;
    if (!worker->options->finds_duplicates)
        return rw_clones_append(&self->next, node, worker->error);
    const size_t before = self->next.count;
    if (!rw_clones_unite(&self->next, node, NULL, worker->error))
        return false;
    worker->counts.duplicates += self->next.count == before;
    return true;
}

static bool add_if(tree *self, rw_clone *node, bool ok) {
    if (!ok)
        rw_clone_free(node);
    return ok && add_node(self, node);
}

/* Takes over the node, which becomes its own last child. */
static bool add_children(tree *self, rw_clone *node, rw_step step) {
    rw_worker *worker = self->worker;
    const double *chances = rw_alternative_chances(worker, node, step);
    size_t count = rw_alternative_count(step);
    while (chances && count > 1 && chances[count - 1] <= 0)
        count--;
    for (size_t i = 0; chances && i < count; i++) {
        const bool last = i + 1 == count;
        if (chances[i] <= 0 && !last)
            continue;
        rw_clone *child = last ? node : rw_worker_copy(worker, node);
        if (!child)
            break;
        child->probability *= chances[i];
        const bool ok =
            add_if(self, child, rw_alternative_follow(worker, child, step, i, chances[i]));
        if (last)
            return ok;
        if (!ok)
            break;
    }
    rw_clone_free(node);
    return false;
}

static rw_branch_limit limit_on(const tree *self, const rw_clone *node, size_t nodes) {
    const rw_branch_options *options = self->worker->options;
    if (nodes > self->worker->room / rw_clone_bytes(node))
        return RW_MEMORY_LIMIT;
    if (!options->keep && nodes > rw_branch_working_room(options))
        return RW_BRANCH_LIMIT;
    return RW_NO_LIMIT;
}

/* `waiting` nodes of this level have yet to move to the next. */
static bool branch_node(tree *self, rw_clone *node, rw_step step, size_t waiting) {
    rw_worker *worker = self->worker;
    const size_t nodes = self->next.count + waiting + rw_alternative_count(step);
    const rw_branch_limit limit = limit_on(self, node, nodes);
    if (limit != RW_NO_LIMIT) {
        self->full = true;
        if (limit > worker->limit)
            worker->limit = limit;
        return add_node(self, node);
    }
    for (size_t i = 0; i < step.pending; i++)
        self->reach = fmax(self->reach, rw_future_at(&node->future, i)->when.latest);
    if (step.kind == RW_STEP_CUT && worker->safe < worker->world->end)
        worker->counts.cut += step.pending;
    self->moved = true;
    return add_children(self, node, step);
}

/* A node that is past the events in doubt is a leaf, and is carried to the next level as it is. */
static bool grow_node(tree *self, rw_clone *node, size_t waiting) {
    if (self->full || rw_clone_clock(node) > self->reach)
        return add_node(self, node);
    const rw_step step = rw_step_plan(self->worker, node);
    if (rw_step_branches(step))
        return branch_node(self, node, step, waiting);
    self->blocked |= step.kind == RW_STEP_WAIT;
    if (!rw_step_is_certain(step))
        return add_node(self, node);
    self->moved = true;
    return add_if(self, node, rw_step_take(self->worker, node, step));
}

static void keep_best(tree *self, size_t slack) {
    const size_t room = rw_branch_working_room(self->worker->options);
    if (self->worker->options->keep && self->next.count > slack * room)
        self->pruned += rw_clones_keep_best(&self->next, room);
}

static void finish_level(tree *self) {
    rw_clones_clear(&self->level);
    rw_clones_swap(&self->level, &self->next);
}

static bool grow_level(tree *self) {
    self->moved = self->blocked = false;
    for (size_t i = 0; i < self->level.count; i++) {
        rw_clone *node = rw_clones_take(&self->level, i);
        if (node->probability < self->worker->options->prune) {
            self->pruned += node->probability;
            rw_clone_free(node);
        } else if (!grow_node(self, node, self->level.count - i - 1))
            return false;
        keep_best(self, 2);
    }
    keep_best(self, 1);
    finish_level(self);
    return true;
}

/* Grows the tree from its one node until all are leaves or one again. A cautious LP that meets an
 * undetermined event on the way gives the tree up, where it can, and tries again in the next
 * window: reporting half a tree would make branches of orders that may yet prove to be equal. */
static bool explore(tree *self, bool *gave_up) {
    rw_worker *worker = self->worker;
    const rw_clone *root = self->level.items[0];
    const double pruned_before = self->pruned;
    self->reach = rw_clone_clock(root);
    rw_clone *saved = NULL;
    if (rw_step_can_wait(worker, self->reach) && !(saved = rw_clone_copy(root, worker->error)))
        return false;
    bool ok;
    do {
        ok = grow_level(self);
        *gave_up = saved && self->blocked;
    } while (ok && !*gave_up && self->moved && self->level.count > 1);
    if (!ok || !*gave_up) {
        rw_clone_free(saved);
        return ok;
    }
    self->pruned = pruned_before;
    rw_clones_clear(&self->level);
    return rw_clones_append(&self->level, saved, worker->error);
}

static bool run_leaves(tree *self) {
    for (size_t i = 0; i < self->level.count; i++) {
        rw_clone *leaf = rw_clones_take(&self->level, i);
        rw_step next;
        if (!add_if(self, leaf, rw_step_run(self->worker, leaf, &next)))
            return false;
    }
    finish_level(self);
    return true;
}

static bool must_branch(rw_worker *worker, const rw_clone *clone, rw_step step) {
    worker->counts.waits += step.kind == RW_STEP_WAIT;
    return rw_step_branches(step) && rw_clone_clock(clone) <= worker->horizon;
}

static bool branch_until_several(tree *self, rw_step step) {
    rw_worker *worker = self->worker;
    do {
        bool gave_up;
        if (!explore(self, &gave_up))
            return false;
        worker->counts.waits += gave_up;
        if (gave_up)
            return true;
        worker->counts.overlaps += step.kind == RW_STEP_ORDER;
        worker->counts.undetermined +=
            step.kind == RW_STEP_CUT && worker->safe < worker->world->end;
        if (self->level.count != 1 || self->full)
            return run_leaves(self);
        if (!rw_step_run(worker, self->level.items[0], &step))
            return false;
    } while (must_branch(worker, self->level.items[0], step));
    return true;
}

static bool hand_over(tree *self, rw_clone_set *leaves) {
    rw_worker *worker = self->worker;
    rw_clones_keep_best(&self->level, SIZE_MAX);
    /* The parts of one leaf add up to 1 only within rounding. */
    if (self->level.count == 1 && self->pruned == 0)
        self->level.items[0]->probability = 1;
    for (size_t i = 0; i < self->level.count; i++) {
        rw_clone *leaf = rw_clones_take(&self->level, i);
        leaf->fresh = i > 0;
        const size_t bytes = leaf->fresh ? rw_clone_bytes(leaf) : 0;
        worker->room -= bytes < worker->room ? bytes : worker->room;
        if (!rw_clones_append(leaves, leaf, worker->error))
            return false;
    }
    return true;
}

bool rw_tree_advance(rw_worker *worker, rw_clone *clone, rw_clone_set *leaves, double *pruned) {
    *pruned = 0;
    clone->probability = 1;
    rw_step step;
    if (!rw_step_run(worker, clone, &step)) {
        rw_clone_free(clone);
        return false;
    }
    if (!must_branch(worker, clone, step))
        return rw_clones_append(leaves, clone, worker->error);
    tree self = {worker, .level.mixes = true, .next.mixes = true};
    const bool ok = rw_clones_append(&self.level, clone, worker->error) &&
                    branch_until_several(&self, step) && hand_over(&self, leaves);
    *pruned = self.pruned;
    rw_clones_free(&self.level);
    rw_clones_free(&self.next);
    return ok;
}
