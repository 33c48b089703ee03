/* What a viewer is to draw for each row of a trace. */
#include "formats/otf2/writing.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define NONE RW_COLUMN_COUNT

typedef struct {
    rw_column_id lp, rank, wall, duration, vtime, variant;
    uint32_t region;
} region_source;

/* What may enclose another region comes first. */
static const region_source sources[] = {
    {NONE, RW_WAIT_RANK, RW_WAIT_WALL_START, RW_WAIT_WALL_DURATION, NONE, RW_WAIT_ACTIVITY,
     RW_REGION_WAIT},
    {NONE, RW_GVT_RANK, RW_GVT_WALL_START, RW_GVT_WALL_DURATION, RW_GVT_VTIME, NONE, RW_REGION_GVT},
    {RW_RB_LP, NONE, RW_RB_WALL_START, RW_RB_WALL_DURATION, RW_RB_VTIME, NONE, RW_REGION_ROLLBACK},
    {RW_EXEC_LP, NONE, RW_EXEC_WALL_START, RW_EXEC_WALL_DURATION, RW_EXEC_VTIME, RW_EXEC_FATE,
     RW_REGION_EXECUTION},
    {RW_CLONE_LP, NONE, RW_CLONE_WALL, NONE, RW_CLONE_VTIME, NONE, RW_REGION_CLONE},
    {NONE, RW_MARK_RANK, RW_MARK_WALL, NONE, RW_MARK_VTIME, NONE, RW_REGION_MARK}};

typedef struct {
    rw_otf2_writing *writing;
    rw_sorter *sorter;
    const region_source *source;
} drawing;

uint32_t rw_otf2_first_lp(const rw_otf2_writing *writing, uint32_t lane) {
    return (uint32_t)(((uint64_t)lane * writing->trace->info.lps + writing->lanes - 1) /
                      writing->lanes);
}

static uint32_t lane_of(const rw_otf2_writing *writing, uint32_t lp) {
    const rw_trace_info *info = &writing->trace->info;
    if (lp >= info->lps)
        return 0;
    return info->lp_rank ? info->lp_rank[lp]
                         : (uint32_t)((uint64_t)lp * writing->lanes / info->lps);
}

/* RW_NO_WALL where the row does not say. */
static int64_t moment(const rw_otf2_writing *writing, rw_wall wall, rw_vtime vtime) {
    if (writing->ticks_per_vtime == 0)
        return wall == RW_NO_WALL ? RW_NO_WALL : rw_otf2_bounded(wall);
    const double ticks = vtime * writing->ticks_per_vtime;
    return fabs(ticks) < 0x1p60 ? llround(ticks) : RW_NO_WALL;
}

static bool refuse_scratch(const drawing *d, rw_error *error) {
    return rw_fail(error, "%s: cannot write: %s", d->writing->draft.anchor, strerror(errno));
}

static bool draw(const drawing *d, const rw_stroke *stroke, rw_error *error) {
    if (stroke->at == RW_NO_WALL)
        return true;
    if (stroke->at < d->writing->origin)
        d->writing->origin = stroke->at;
    return rw_sorter_add(d->sorter, stroke) || refuse_scratch(d, error);
}

static const void *cells(const rw_block *block, rw_column_id column) {
    return column == NONE ? NULL : block->column[column];
}

static bool draw_regions(const rw_block *block, void *context, rw_error *error) {
    const drawing *d = context;
    const region_source *source = d->source;
    const uint32_t *lp = cells(block, source->lp), *rank = cells(block, source->rank);
    const rw_wall *wall = block->column[source->wall], *duration = cells(block, source->duration);
    const rw_vtime *vtime = cells(block, source->vtime);
    const uint8_t *variant = cells(block, source->variant);
    const bool lasts = duration && d->writing->ticks_per_vtime == 0;
    for (size_t i = 0; i < block->rows; i++) {
        rw_stroke stroke = {
            .amount = lasts && duration[i] > 0 ? (uint64_t)rw_otf2_bounded(duration[i]) : 0,
            .vtime = vtime ? vtime[i] : NAN,
            .other = lp ? lp[i] : RW_NO_INDEX,
            .shape = source->region + (variant ? variant[i] : 0)};
        stroke.at = moment(d->writing, wall[i], stroke.vtime);
        stroke.lane =
            rank && rank[i] < d->writing->lanes ? rank[i] : lane_of(d->writing, stroke.other);
        if (!draw(d, &stroke, error))
            return false;
    }
    return rw_otf2_goes_on(d->writing, block->rows, error);
}

/* Viewers pair a send and a receive by their tag, which is therefore the row's number. */
static bool draw_messages(const rw_block *block, void *context, rw_error *error) {
    const drawing *d = context;
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_wall *wall_send = block->column[RW_MSG_WALL_SEND];
    const rw_wall *wall_arrival = block->column[RW_MSG_WALL_ARRIVAL];
    const rw_vtime *send_vtime = block->column[RW_MSG_SEND_VTIME];
    const rw_vtime *receive_vtime = block->column[RW_MSG_RECEIVE_VTIME];
    const uint64_t *bytes = block->column[RW_MSG_BYTES];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    for (size_t i = 0; i < block->rows; i++) {
        const int64_t left = moment(d->writing, wall_send[i], send_vtime[i]);
        const int64_t came = moment(d->writing, wall_arrival[i], receive_vtime[i]);
        const uint32_t from = lane_of(d->writing, source[i]);
        const uint32_t to = lane_of(d->writing, destination[i]);
        const uint32_t tag = (block->first + i) & INT32_MAX;
        const rw_stroke send = {left == RW_NO_WALL ? came : left, bytes[i], NAN, from, to, tag,
                                RW_SHAPE_SEND + anti[i]};
        if (send.at == RW_NO_WALL)
            continue;
        /* ViTE aborts where the first thing that it reads of any message is a receive. */
        const rw_stroke receive = {came != RW_NO_WALL && came > send.at ? came : send.at + 1,
                                   bytes[i],
                                   NAN,
                                   to,
                                   from,
                                   tag,
                                   RW_SHAPE_RECEIVE + anti[i]};
        if (!draw(d, &send, error) || !draw(d, &receive, error))
            return false;
    }
    return rw_otf2_goes_on(d->writing, block->rows, error);
}

static bool find_largest(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    double *largest = context;
    const rw_vtime *vtime =
        block->column[block->table == RW_MESSAGES ? RW_MSG_RECEIVE_VTIME : RW_EXEC_VTIME];
    for (size_t i = 0; i < block->rows; i++)
        if (isfinite(vtime[i]) && fabs(vtime[i]) > *largest)
            *largest = fabs(vtime[i]);
    return true;
}

/* Without wall times, a unit of virtual time is drawn as a second, or as a thousandth, a millionth
 * and so on where the run is too long for that. */
static bool choose_axis(rw_otf2_writing *writing, rw_error *error) {
    rw_trace *trace = writing->trace;
    if (trace->columns & (RW_COLUMN(RW_EXEC_WALL_START) | RW_COLUMN(RW_MSG_WALL_SEND) |
                          RW_COLUMN(RW_MSG_WALL_ARRIVAL)))
        return true;
    double largest = 0;
    if (!rw_trace_scan(trace, RW_EXECUTIONS, RW_COLUMN(RW_EXEC_VTIME), find_largest, &largest,
                       error) ||
        !rw_trace_scan(trace, RW_MESSAGES, RW_COLUMN(RW_MSG_RECEIVE_VTIME), find_largest, &largest,
                       error))
        return false;
    writing->ticks_per_vtime = 1e9;
    while (largest * writing->ticks_per_vtime > 1e17)
        writing->ticks_per_vtime /= 1000;
    return true;
}

static rw_column_set columns_of(const region_source *source) {
    const rw_column_id all[] = {source->lp,       source->rank,  source->wall,
                                source->duration, source->vtime, source->variant};
    rw_column_set set = 0;
    for (size_t i = 0; i < RW_LENGTH(all); i++)
        set |= all[i] == NONE ? 0 : RW_COLUMN(all[i]);
    return set;
}

bool rw_otf2_collect_strokes(rw_otf2_writing *writing, rw_sorter *sorter, rw_error *error) {
    drawing d = {writing, sorter, NULL};
    if (!sorter)
        return refuse_scratch(&d, error);
    bool ok = choose_axis(writing, error);
    for (d.source = sources; ok && d.source < sources + RW_LENGTH(sources); d.source++)
        ok = rw_trace_scan(writing->trace, rw_columns[d.source->wall].table, columns_of(d.source),
                           draw_regions, &d, error);
    return ok &&
           rw_trace_scan(writing->trace, RW_MESSAGES, rw_table_columns(RW_MESSAGES), draw_messages,
                         &d, error) &&
           (rw_sorter_finish(sorter) || refuse_scratch(&d, error));
}
