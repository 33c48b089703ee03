/* Reading a trace in any format. Tables are read in blocks, so that a command's memory need not
 * grow with the trace. A trace belongs to one thread at a time. */
#ifndef RW_FORMATS_TRACE_H
#define RW_FORMATS_TRACE_H

#include "common/error.h"
#include "formats/ordered.h"
#include "formats/schema.h"

#include <jansson.h>

enum {
    RW_BLOCK_ROWS = 1 << 15, /* the most that a visitor sees at once */
    RW_MAX_LPS = 1 << 28,
    RW_MAX_RANKS = 1 << 24
};

typedef struct rw_trace rw_trace;

/* All that a trace holds beside its tables. */
typedef struct {
    /* An object, whose keys docs/trace-format.md lists. Each is optional. `kind` is one of
     *   "timewarp"    an optimistic run, or an event list that can be replayed as one (default);
     *   "stragglers"  only the stragglers of an optimistic run, as messages;
     *   "branching", "search";
     *   "mpi"         a plain MPI program: an LP is a rank, and there is no virtual time. */
    json_t *run;
    uint32_t lps;
    uint32_t ranks;        /* 0 where the trace does not say */
    uint32_t *lp_rank;     /* [lps], or NULL where ranks is 0 */
    uint32_t *lp_group;    /* [lps] or NULL: the group within its rank that it rolls back with */
    uint32_t *lp_type;     /* [lps] or NULL: numbered from 0 */
    char **lp_names;       /* [lps] in UTF-8, or NULL where the names are 0, 1, ... */
    char **hosts;          /* [ranks] or NULL */
    rw_wall *clock_offset; /* [ranks] or NULL: what was added to each rank's clock */
} rw_trace_info;

typedef bool (*rw_block_visitor)(const rw_block *block, void *context, rw_error *error);

/* Where an open trace's rows come from. */
typedef struct {
    /* Hands over a table's rows in order, in blocks of any size. It is asked only for columns that
     * the trace has, and for at least one. The caller fills in the others, numbers the rows and
     * checks the cells. */
    bool (*scan)(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error);
    void (*close)(void *state);
} rw_reader;

/* Closing a trace frees all that `info` points to, also after a failed `open`. */
struct rw_trace {
    char *path;
    char *second_path;  /* of a file that the first led to, or NULL */
    rw_trace_info info; /* `run` starts as an empty object */
    rw_notes notes;
    uint64_t rows[RW_TABLE_COUNT];
    rw_column_set columns;
    const rw_reader *reader;
    void *state;
    rw_ordered_events *ordered; /* the event graph, where the reader has it; else NULL */
    json_t *kept_fit;           /* the fit that a kept graph holds, or NULL */
};

/* A deep copy. Freeing a zeroed value does nothing. */
bool rw_trace_info_copy(rw_trace_info *to, const rw_trace_info *from, rw_error *error);
void rw_trace_info_free(rw_trace_info *info);

/* Fails unless every LP's group and type are below the number of LPs. */
bool rw_trace_check_labels(const rw_trace_info *info, const char *path, rw_error *error);

/* Refuses an output that would replace a file of the trace. */
bool rw_trace_spare_files(const rw_trace *trace, const char *output, rw_error *error);

/* For a reader that found only the first part of a run. The mark is a key of the run, so that each
 * copy keeps it, and whoever opens one is warned. */
void rw_trace_mark_unfinished(rw_trace_info *info);
bool rw_trace_is_unfinished(const rw_trace_info *info);

/* Likewise for timestamps that were rounded to steps so long that they hide the delays. */
void rw_trace_mark_coarse(rw_trace_info *info, rw_vtime step);

/* A trace without a reader yet. */
rw_trace *rw_trace_blank(const char *path, rw_error *error);

/* Recognises the format by content. Closing NULL does nothing. */
rw_trace *rw_trace_open(const char *path, rw_error *error);
void rw_trace_close(rw_trace *trace);

const char *rw_trace_path(const rw_trace *trace);
const rw_trace_info *rw_trace_about(const rw_trace *trace);

/* What the user should know: guessed links, a cut-off end. Library code may add to them. */
rw_notes *rw_trace_notes(rw_trace *trace);

/* A key of `run`, or the fallback. */
const char *rw_trace_text(const rw_trace *trace, const char *key, const char *fallback);
double rw_trace_number(const rw_trace *trace, const char *key, double fallback);

/* Whether a replay made the trace, and no real run. */
static inline bool rw_trace_is_replayed(const rw_trace *trace) {
    return json_is_true(json_object_get(rw_trace_about(trace)->run, "replayed"));
}

/* An LP's name, which may be written to `buffer`. */
enum { RW_LP_NAME = 16 };
const char *rw_trace_lp_name(const rw_trace *trace, uint32_t lp, char buffer[RW_LP_NAME]);

/* The name of a type in `lp_type`, which may be written to `buffer`. */
const char *rw_trace_type_name(const rw_trace *trace, uint32_t type, char buffer[RW_LP_NAME]);

uint64_t rw_trace_rows(const rw_trace *trace, rw_table_id table);

/* Whether the trace has all these columns. An empty table with columns means "none happened"; a
 * table without columns means "not recorded". */
bool rw_trace_has(const rw_trace *trace, rw_column_set columns);

/* Calls `visit` on each block of a table, in order, until it returns false. A column that the
 * trace lacks comes filled with its absent value. Cells are checked: LPs and ranks are in range,
 * enumerations are known, and the virtual times of executions are finite. The block is valid
 * during the call. */
bool rw_trace_scan(rw_trace *trace, rw_table_id table, rw_column_set columns,
                   rw_block_visitor visit, void *context, rw_error *error);

/* A whole column; the caller frees it. */
void *rw_trace_load(rw_trace *trace, rw_column_id column, rw_error *error);

#endif
