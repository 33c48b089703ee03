/* An archive that is being written, shared by the steps of writing it.
 *
 * It holds the trace twice. Locations 0 to lanes - 1 are a timeline for viewers, of ordinary
 * regions and messages in the order of time. Each further location holds a table exactly, a metric
 * record a row, and is what Rewarp reads back.
 *
 * Regions must nest, so one that outlasts the region around it is drawn shorter. A message arrives
 * at least a tick after it was sent, and its tag is its row. ViTE 1.2 draws all regions but the
 * first in black, and prints "cannot find rank" for each message, which it then draws anyway. */
#ifndef RW_FORMATS_OTF2_WRITING_H
#define RW_FORMATS_OTF2_WRITING_H

#include "common/progress.h"
#include "formats/format.h"
#include "formats/otf2/files.h"
#include "formats/otf2/format.h"
#include "formats/otf2/sorter.h"

#include <otf2/otf2.h>

/* A stroke's shape. Those below RW_REGION_COUNT are the identifiers of regions. */
enum {
    RW_REGION_EXECUTION, /* plus the fate */
    RW_REGION_ROLLBACK = RW_REGION_EXECUTION + RW_UNDECIDED + 1,
    RW_REGION_GVT,
    RW_REGION_CLONE,
    RW_REGION_MARK,
    RW_REGION_WAIT, /* plus the activity */
    RW_REGION_COUNT = RW_REGION_WAIT + RW_ACTIVITY_COUNT,
    RW_SHAPE_SEND = RW_REGION_COUNT, /* plus 1 for an antimessage, which is its communicator */
    RW_SHAPE_RECEIVE = RW_SHAPE_SEND + 2
};

/* libotf2 3.0 takes a timestamp of 0 for "none yet", and then garbles the start of a chunk. */
enum { RW_FIRST_TICK = 1 };

enum { RW_ATTRIBUTE_LP, RW_ATTRIBUTE_VTIME };

typedef struct {
    rw_trace *trace;
    rw_otf2_draft draft;
    OTF2_Archive *archive;
    OTF2_ErrorCode failure; /* the first that libotf2 reported */
    uint64_t definition_chunk;
    uint64_t event_bytes, definition_bytes; /* handed to the files that are open */
    rw_progress progress;
    uint32_t lanes;                     /* the ranks, or groups of LPs where the trace has none */
    double ticks_per_vtime;             /* 0 where the timeline shows wall time */
    int64_t origin;                     /* the stroke time of the first tick */
    uint64_t length;                    /* from there to the last event */
    uint64_t *events;                   /* [lanes] */
    rw_table_id tables[RW_TABLE_COUNT]; /* those that the trace has */
    uint32_t checksums[RW_TABLE_COUNT]; /* of the same */
    uint32_t table_count;
} rw_otf2_writing;

/* Whether this call, and all before it, went well. */
bool rw_otf2_wrote(rw_otf2_writing *writing, OTF2_ErrorCode code, rw_error *error);

/* False where the writing has failed or was interrupted. */
bool rw_otf2_goes_on(rw_otf2_writing *writing, uint64_t rows_done, rw_error *error);

/* The first LP of a lane in a trace without ranks. */
uint32_t rw_otf2_first_lp(const rw_otf2_writing *writing, uint32_t lane);

/* Keeps differences of times from overflowing. */
static inline int64_t rw_otf2_bounded(int64_t wall) {
    const int64_t most = INT64_C(1) << 60;
    return wall < -most ? -most : wall > most ? most : wall;
}

/* The steps, in their order. */
bool rw_otf2_collect_strokes(rw_otf2_writing *writing, rw_sorter *sorter, rw_error *error);
bool rw_otf2_write_timeline(rw_otf2_writing *writing, rw_sorter *sorter, rw_error *error);
bool rw_otf2_write_definitions(rw_otf2_writing *writing, rw_error *error);

#endif
