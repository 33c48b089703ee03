/* An execution is *premature* where an earlier event of its LP is still missing, so that it is sure
 * to be undone. To send less, it withholds children. To send more, it sends copies with a child.
 * They share the child's fate and cost as much, but start no rollbacks or events of their own. */
#include "replay/engine/sends.h"

#include "common/memory.h"
#include "common/paging.h"
#include "replay/graph/delays.h"

#include <stdlib.h>

typedef struct {
    uint32_t earlier; /* the position of its LP's event before it, or 0 */
    bool premature;   /* as last executed */
    uint8_t copies;   /* that were sent with it */
} wrong_path;

struct rw_sends {
    bool *is_out; /* by position: sent, and not cancelled since */
    rw_fixed_delays fixed;
    /* NULL where a wrong path sends as much as the right one. */
    wrong_path *paths; /* by position */
    uint64_t *unread;  /* by rank: copies that it has yet to pay for */
    uint32_t *linked;  /* by rank: how many of its positions have their `earlier` */
    uint32_t *latest;  /* by LP: the last of those */
};

static uint32_t lp_of(const rw_engine *engine, uint32_t position) {
    return engine->layout->graph->lp[engine->nodes[position].event];
}

static bool open_paths(rw_engine *engine, rw_sends *sends) {
    const rw_layout *layout = engine->layout;
    sends->paths = rw_alloc_window(layout->positions, sizeof *sends->paths, engine->error);
    sends->unread = rw_alloc(layout->ranks, sizeof *sends->unread, engine->error);
    sends->linked = rw_alloc(layout->ranks, sizeof *sends->linked, engine->error);
    sends->latest = rw_alloc(layout->graph->lps, sizeof *sends->latest, engine->error);
    return sends->paths && sends->unread && sends->linked && sends->latest;
}

/* Gives `earlier` to the rank's positions up to this one. */
static void link_events(const rw_engine *engine, const rw_rank *rank, uint32_t position) {
    const rw_sends *sends = engine->sends;
    for (uint32_t *linked = &sends->linked[rank->index]; rank->first + *linked <= position;
         ++*linked) {
        const uint32_t next = rank->first + *linked;
        uint32_t *latest = &sends->latest[lp_of(engine, next)];
        sends->paths[next].earlier = *latest;
        *latest = next;
    }
}

bool rw_sends_open(rw_engine *engine) {
    const bool diverges = engine->model.wrong_path_sends != 1;
    if (!engine->lazy && !diverges)
        return true;
    rw_sends *sends = engine->sends = rw_alloc(1, sizeof *sends, engine->error);
    if (!sends)
        return false;
    if (engine->lazy && engine->model.lazy_hits == RW_BY_DELAY)
        sends->fixed = rw_graph_fixed_delays(engine->layout->graph);
    sends->is_out =
        rw_alloc_window(engine->layout->positions, sizeof *sends->is_out, engine->error);
    return sends->is_out && (!diverges || open_paths(engine, sends));
}

void rw_sends_free(rw_sends *sends) {
    if (sends) {
        rw_free_paged(sends->is_out);
        rw_free_paged(sends->paths);
        free(sends->unread);
        free(sends->linked);
        free(sends->latest);
    }
    free(sends);
}

/* No committed execution is premature, so zeros say the same of it. */
void rw_sends_forget(rw_sends *sends, uint32_t first, uint32_t end) {
    rw_forget(sends->is_out, sizeof *sends->is_out, first, end);
    rw_forget(sends->paths, sizeof *sends->paths, first, end);
}

/* Sends or cancels the copies of a child, and adds them to `count`. */
static void pass_copies(rw_engine *engine, rw_rank *rank, uint32_t child, uint64_t *count) {
    const uint8_t copies = engine->sends->paths[child].copies;
    if (!copies || rw_is_local(rank, child))
        return;
    rw_charge(rank, RW_PART_SENDING, copies * engine->simulator.send_ns);
    engine->sends->unread[rw_rank_at(engine->layout, child)] += copies;
    *count += copies;
}

static void cancel_copies(rw_engine *engine, rw_rank *rank, uint32_t child) {
    if (engine->sends->paths) {
        pass_copies(engine, rank, child, &engine->result.antimessages);
        engine->sends->paths[child].copies = 0;
    }
}

static double hit_rate(const rw_engine *engine, uint32_t position, uint32_t child) {
    if (engine->model.lazy_hits != RW_BY_DELAY)
        return engine->model.lazy_hit_rate;
    const rw_vtime *vtime = engine->layout->graph->vtime;
    const rw_vtime delay = vtime[engine->nodes[child].event] - vtime[engine->nodes[position].event];
    return rw_delay_is_fixed(&engine->sends->fixed, delay) ? engine->model.fixed_hit_rate
                                                           : engine->model.drawn_hit_rate;
}

/* Spares the children whose hit rate is above `luck`. */
static uint64_t doom(rw_engine *engine, rw_rank *rank, uint32_t position, double luck) {
    const rw_node *node = &engine->nodes[position];
    rw_children children = rw_children_of(engine->layout, node);
    uint64_t remote = 0;
    for (uint32_t child; (child = rw_next_child(&children));) {
        cancel_copies(engine, rank, child);
        if (!engine->sends->is_out[child] || (luck < 1 && luck < hit_rate(engine, position, child)))
            continue;
        engine->sends->is_out[child] = false;
        remote += !rw_is_local(rank, child);
        rw_doom(engine, child);
    }
    return remote;
}

uint64_t rw_sends_doom(rw_engine *engine, rw_rank *rank, uint32_t position) {
    return doom(engine, rank, position, 1);
}

/* Pays for the copies that came or ran with the event, and says whether it is premature. */
static bool follow_path(rw_engine *engine, rw_rank *rank, uint32_t position) {
    wrong_path *paths = engine->sends->paths, *own = &paths[position];
    uint64_t *unread = &engine->sends->unread[rank->index];
    rw_charge(rank, RW_PART_RECEIVING, (double)*unread * engine->simulator.receive_ns);
    *unread = 0;
    rw_charge(rank, RW_SHARE_ROLLBACK,
              own->copies * (rw_event_ns(engine, position) + engine->simulator.undo_ns));
    engine->result.rolled_back += own->copies;
    link_events(engine, rank, position);
    own->premature =
        paths[own->earlier].premature ||
        (own->earlier >= rank->committed && engine->history[own->earlier] < RW_EXECUTED_FIRST);
    return own->premature;
}

/* How many times a premature execution sends a child to another LP, with its copies. */
static uint8_t draw_sends(const rw_engine *engine, rw_rank *rank) {
    return (uint8_t)(engine->model.wrong_path_sends + rw_random_uniform(&rank->random));
}

void rw_sends_execute(rw_engine *engine, rw_rank *rank, uint32_t position, bool sends_stand,
                      bool holds_sends) {
    rw_sends *sends = engine->sends;
    if (sends_stand) {
        doom(engine, rank, position, rw_random_uniform(&rank->random));
        rw_cancel_doomed(engine, rank);
    }
    const bool premature = sends->paths && follow_path(engine, rank, position);
    const rw_node *node = &engine->nodes[position];
    rw_children children = rw_children_of(engine->layout, node);
    for (uint32_t child; (child = rw_next_child(&children));) {
        const bool diverges = premature && lp_of(engine, child) != lp_of(engine, position);
        const uint8_t times = diverges ? draw_sends(engine, rank) : 1;
        if (sends->is_out[child] || times == 0)
            continue;
        sends->is_out[child] = true;
        rw_send_child(engine, rank, child, holds_sends, engine->transcript != NULL);
        if (times > 1 && !holds_sends) {
            sends->paths[child].copies = times - 1;
            pass_copies(engine, rank, child, &engine->result.messages);
        }
    }
}
