#include "formats/schema.h"

#include <math.h>

_Static_assert(RW_COLUMN_COUNT <= 8 * sizeof(rw_column_set), "a set must hold every column");

const rw_column rw_columns[RW_COLUMN_COUNT] = {
#define DESCRIBE(id, table, name, type, absent) {(table), (name), RW_##type, {.type = (absent)}},
    RW_COLUMNS(DESCRIBE)};

const char *const rw_table_names[RW_TABLE_COUNT] = {"executions", "messages", "rollbacks", "gvt",
                                                    "waits",      "totals",   "branches",  "clones",
                                                    "marks",      "shares",   "unrestored"};

const char *const rw_activity_names[RW_ACTIVITY_COUNT] = {
    "executing",  "polling",     "sending",   "receiving", "undoing",         "reducing",
    "collecting", "forecasting", "throttled", "idle",      "short_of_memory", "recording"};

size_t rw_cell_size(rw_cell_type type) {
    return type == RW_U8 ? 1 : type == RW_U32 ? 4 : 8;
}

rw_column_set rw_table_columns(rw_table_id table) {
    rw_column_set set = 0;
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (rw_columns[id].table == table)
            set |= RW_COLUMN(id);
    return set;
}
