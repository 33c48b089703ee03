#include "formats/cells.h"

#include "common/digits.h"
#include "formats/branch_tree.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

void rw_cells_fill_absent(rw_column_id column, void *cells, size_t count) {
    if (count == 0)
        return;
    const size_t size = rw_cell_size(rw_columns[column].type), total = count * size;
    memcpy(cells, &rw_columns[column].absent, size);
    for (size_t done = size; done < total; done *= 2)
        memcpy((char *)cells + done, cells, done < total - done ? done : total - done);
}

rw_column_set rw_block_columns(const rw_block *block) {
    rw_column_set set = 0;
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (block->column[id])
            set |= RW_COLUMN(id);
    return set & rw_table_columns(block->table);
}

bool rw_column_holds_lps(rw_column_id column) {
    return column == RW_EXEC_LP || column == RW_MSG_SOURCE || column == RW_MSG_DESTINATION ||
           column == RW_RB_LP || column == RW_RB_CAUSE_LP || column == RW_CLONE_LP ||
           column == RW_UNR_LP;
}

/* What the cells of a column must stay below; false for a column without such a bound. */
static bool bound_of(rw_column_id column, const rw_trace_info *info, uint32_t *bound) {
    if (rw_column_holds_lps(column))
        return *bound = info->lps, true;
    switch (column) {
    case RW_GVT_RANK:
    case RW_WAIT_RANK:
    case RW_TOTAL_RANK:
    case RW_MARK_RANK:
        return *bound = info->ranks, true;
    case RW_EXEC_FATE:
        return *bound = RW_UNDECIDED + 1, true;
    case RW_MSG_ANTI:
    case RW_RB_CAUSE:
    case RW_UNR_PART:
        return *bound = 2, true;
    case RW_WAIT_ACTIVITY:
    case RW_TOTAL_ACTIVITY:
        return *bound = RW_ACTIVITY_COUNT, true;
    case RW_BRANCH_END:
        return *bound = RW_BRANCH_STOPPED + 1, true;
    case RW_MARK_KIND:
        return *bound = RW_MARK_IMPROVEMENT + 1, true;
    default:
        return false;
    }
}

/* The quick test, which the compiler turns into vector code. */
static bool all_below(const void *cells, rw_cell_type type, size_t rows, uint32_t bound) {
    if (type == RW_U8) {
        uint8_t most = 0;
#pragma omp simd reduction(max : most)
        for (size_t i = 0; i < rows; i++)
            most = ((const uint8_t *)cells)[i] > most ? ((const uint8_t *)cells)[i] : most;
        return most < bound;
    }
    uint32_t over = 0;
#pragma omp simd reduction(| : over)
    for (size_t i = 0; i < rows; i++)
        over |= -(uint32_t)(((const uint32_t *)cells)[i] >= bound);
    return !over;
}

static bool check_bound(const rw_block *block, rw_column_id id, uint32_t bound, rw_error *error) {
    const rw_column *column = &rw_columns[id];
    const void *cells = block->column[id];
    if (all_below(cells, column->type, block->rows, bound))
        return true;
    for (size_t i = 0; i < block->rows; i++) {
        const uint32_t value =
            column->type == RW_U8 ? ((const uint8_t *)cells)[i] : ((const uint32_t *)cells)[i];
        if (value >= bound && !(id == RW_RB_CAUSE_LP && value == RW_NO_INDEX))
            return rw_fail(error, "row %" PRIu64 " of %s: %s is %u but must be below %u",
                           block->first + i, rw_table_names[block->table], column->name, value,
                           bound);
    }
    return true;
}

/* Likewise: a number that is not finite, times 0, is NaN. */
static bool all_finite(const double *values, size_t rows) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
    for (size_t i = 0; i < rows; i++)
        sum += values[i] * 0;
    return sum == 0;
}

static bool check_vtimes(const rw_block *block, rw_error *error) {
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    if (!vtime || all_finite(vtime, block->rows))
        return true;
    for (size_t i = 0; i < block->rows; i++)
        if (!(fabs(vtime[i]) <= DBL_MAX))
            return rw_fail(error, "row %" PRIu64 " of executions: vtime is %g but must be finite",
                           block->first + i, vtime[i]);
    return true;
}

bool rw_block_check(const rw_block *block, const rw_trace_info *info, rw_error *error) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        uint32_t bound;
        if (block->column[id] && bound_of(id, info, &bound) &&
            !check_bound(block, id, bound, error))
            return false;
    }
    return check_vtimes(block, error);
}

static const char *member_name(rw_column_id column, uint8_t member) {
    static const char *const fates[] = {"undone", "committed", "undecided"};
    switch (column) {
    case RW_EXEC_FATE:
        return fates[member];
    case RW_RB_CAUSE:
        return member == RW_BY_STRAGGLER ? "straggler" : "antimessage";
    case RW_WAIT_ACTIVITY:
    case RW_TOTAL_ACTIVITY:
        return rw_activity_names[member];
    case RW_BRANCH_END:
        return rw_branch_end_name(member);
    case RW_MARK_KIND:
        return "improvement";
    case RW_UNR_PART:
        return member == RW_PART_STATE ? "state" : "random";
    default:
        return member ? "1" : "0";
    }
}

const char *rw_cell_text(const rw_trace *trace, const rw_block *block, rw_column_id column,
                         size_t row, char buffer[RW_REAL_TEXT]) {
    const rw_cell_type type = rw_columns[column].type;
    rw_cell cell = {.U64 = 0};
    memcpy(&cell, (const char *)block->column[column] + row * rw_cell_size(type),
           rw_cell_size(type));
    if (type == RW_U8)
        return member_name(column, cell.U8);
    if (type == RW_F64)
        return isnan(cell.F64) ? NULL : rw_format_real(cell.F64, buffer);
    if (type == RW_U32   ? cell.U32 == RW_NO_INDEX
        : type == RW_U64 ? cell.U64 == RW_NO_ID
                         : cell.I64 == RW_NO_WALL)
        return NULL;
    if (trace->info.lp_names && rw_column_holds_lps(column))
        return rw_trace_lp_name(trace, cell.U32, buffer);
    const bool negative = type == RW_I64 && cell.I64 < 0;
    *buffer = '-';
    *rw_put_count(buffer + negative, type == RW_U32 ? cell.U32
                                     : negative     ? -cell.U64
                                                    : cell.U64) = '\0';
    return buffer;
}
