#include "analyze/compare/divergence.h"

#include "analyze/fields.h"
#include "common/keyed.h"
#include "formats/lineage.h"
#include "formats/sites.h"

#include <math.h>

enum { MOST_SENT = 10000 };

#define NAMES                                                                                      \
    (RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_FATE) |                  \
     RW_COLUMN(RW_EXEC_SITE) | RW_COLUMN(RW_EXEC_BRANCH))

/* The executions at one LP and virtual time, in one run. */
typedef struct {
    rw_trace *trace;
    rw_sites sites;
    rw_lineage lineage;
    uint32_t lp;
    rw_vtime vtime;
    bool rounded;

    rw_keyed events;
    uint32_t site;
    rw_wall wall_start; /* of the last of them */
    json_t *sent;
    uint64_t undone;
    struct {
        double order;
        rw_vtime vtime;
        uint32_t site;
    } last_undone;
} inquiry;

static rw_vtime compared(const inquiry *q, rw_vtime vtime) {
    return q->rounded ? (float)vtime : vtime;
}

static json_t *site_name(const inquiry *q, uint32_t site) {
    char buffer[RW_LP_NAME];
    return rw_json_text(rw_site_name(&q->sites, site, buffer));
}

static json_t *describe(const inquiry *q, uint32_t lp, rw_vtime vtime, uint32_t site) {
    char buffer[RW_LP_NAME];
    return json_pack("{sosososo}", "lp", rw_json_text(rw_trace_lp_name(q->trace, lp, buffer)),
                     "type", rw_json_type_of(q->trace, lp), "vtime", rw_json_real(vtime), "site",
                     site_name(q, site));
}

static bool find_executions(const rw_block *block, void *context, rw_error *error) {
    inquiry *q = context;
    const uint32_t *lp = block->column[RW_EXEC_LP], *site = block->column[RW_EXEC_SITE];
    const uint32_t *branch = block->column[RW_EXEC_BRANCH];
    const uint64_t *event = block->column[RW_EXEC_EVENT];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    for (size_t i = 0; i < block->rows; i++) {
        if (lp[i] != q->lp || compared(q, vtime[i]) != q->vtime || fate[i] != RW_COMMITTED ||
            !rw_lineage_holds(&q->lineage, branch[i]))
            continue;
        q->site = q->events.count == 0 || q->site == site[i] ? site[i] : RW_NO_INDEX;
        q->wall_start = start[i];
        if (!rw_keyed_at(&q->events, event[i], error))
            return false;
    }
    return true;
}

/* Without wall times, "before" is in virtual time. */
static void note_undone(inquiry *q, rw_vtime vtime, uint32_t site, rw_wall start) {
    const bool timed = start != RW_NO_WALL && q->wall_start != RW_NO_WALL;
    const double order = timed ? (double)start : vtime;
    if (timed ? start > q->wall_start : compared(q, vtime) > q->vtime)
        return;
    if (q->undone++ == 0 || order >= q->last_undone.order) {
        q->last_undone.order = order;
        q->last_undone.vtime = vtime;
        q->last_undone.site = site;
    }
}

static bool find_sent_and_undone(const rw_block *block, void *context, rw_error *error) {
    inquiry *q = context;
    const uint32_t *lp = block->column[RW_EXEC_LP], *site = block->column[RW_EXEC_SITE];
    const uint32_t *branch = block->column[RW_EXEC_BRANCH];
    const uint64_t *parent = block->column[RW_EXEC_PARENT];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    for (size_t i = 0; i < block->rows; i++) {
        if (fate[i] == RW_UNDONE && lp[i] == q->lp)
            note_undone(q, vtime[i], site[i], start[i]);
        if (fate[i] == RW_COMMITTED && parent[i] != RW_NO_ID &&
            rw_keyed_find(&q->events, parent[i]) && rw_lineage_holds(&q->lineage, branch[i]) &&
            json_array_size(q->sent) < MOST_SENT &&
            json_array_append_new(q->sent, describe(q, lp[i], compared(q, vtime[i]), site[i])) != 0)
            return rw_fail(error, "out of memory");
    }
    return true;
}

static bool inquire(inquiry *q, rw_error *error) {
    const rw_column_set columns = NAMES | RW_COLUMN(RW_EXEC_WALL_START);
    return rw_sites_load(&q->sites, q->trace, error) &&
           rw_lineage_open(&q->lineage, q->trace, RW_NO_INDEX, error) &&
           rw_trace_scan(q->trace, RW_EXECUTIONS, columns | RW_COLUMN(RW_EXEC_EVENT),
                         find_executions, q, error) &&
           rw_trace_scan(q->trace, RW_EXECUTIONS, columns | RW_COLUMN(RW_EXEC_PARENT),
                         find_sent_and_undone, q, error);
}

static json_t *describe_run(const inquiry *q, const char *name) {
    const bool fated = rw_trace_has(q->trace, RW_COLUMN(RW_EXEC_FATE));
    return json_pack("{sosIsOsoso}", "name", rw_json_text(name), "executions",
                     (json_int_t)q->events.count, "sent", q->sent, "undone",
                     rw_json_tally(fated ? (double)q->undone : NAN), "last_undone",
                     q->undone ? json_pack("{soso}", "vtime", rw_json_real(q->last_undone.vtime),
                                           "site", site_name(q, q->last_undone.site))
                               : json_null());
}

/* One trace may name the type and the site where the other does not. */
static json_t *describe_both(const inquiry both[2], const rw_event_match *match,
                             const char *const names[2]) {
    const inquiry *own = &both[match->cause.side], *other = &both[1 - match->cause.side];
    const inquiry *richer =
        other->events.count && own->site == RW_NO_INDEX && rw_trace_about(other->trace)->lp_type
            ? other
            : own;
    json_t *result = describe(richer, richer->lp, richer->vtime, richer->site);
    if (json_object_set_new(result, "initial", json_boolean(match->cause.initial)) == 0 &&
        json_object_set_new(result, "runs",
                            json_pack("[oo]", describe_run(&both[0], names[0]),
                                      describe_run(&both[1], names[1]))) == 0)
        return result;
    json_decref(result);
    return NULL;
}

json_t *rw_divergence_find(const rw_event_match *match, rw_trace *const traces[2],
                           const char *const names[2], rw_error *error) {
    inquiry both[2];
    for (int i = 0; i < 2; i++)
        both[i] = (inquiry){traces[i],
                            .lp = match->cause.lp[i],
                            .vtime = match->cause.vtime,
                            .rounded = match->single_precision,
                            .events.item_size = 1,
                            .site = RW_NO_INDEX,
                            .wall_start = RW_NO_WALL,
                            .sent = json_array()};
    const bool ok = inquire(&both[0], error) && inquire(&both[1], error);
    json_t *result = ok ? describe_both(both, match, names) : NULL;
    if (ok && !result)
        rw_error_set(error, RW_FAILED, "out of memory");
    for (inquiry *q = both; q < both + 2; q++) {
        rw_sites_free(&q->sites);
        rw_lineage_close(&q->lineage);
        rw_keyed_free(&q->events);
        json_decref(q->sent);
    }
    return result;
}
