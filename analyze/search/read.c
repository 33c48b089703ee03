#include "analyze/search/search.h"

#include "analyze/ratio.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    rw_search *search;
    const uint32_t *lp_rank;
    size_t capacity; /* of the records */
} reader;

static double seconds_of(rw_wall wall) {
    return wall == RW_NO_WALL ? NAN : rw_seconds(wall);
}

/* Positions past the last vector are local optimisations. */
static bool add_work(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const reader *self = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const double *first = block->column[RW_EXEC_VTIME], *end = block->column[RW_EXEC_VTIME_END];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        const bool placed = self->lp_rank && lp[i] != RW_NO_INDEX;
        rw_search_load *load = &self->search->loads[placed ? self->lp_rank[lp[i]] : 0];
        if (first[i] >= self->search->vectors) {
            load->optimisations++;
            load->optimising += seconds_of(duration[i]);
        } else {
            load->vectors += end[i] - first[i];
            load->searching += seconds_of(duration[i]);
            load->finished = fmax(load->finished, seconds_of(start[i]) + seconds_of(duration[i]));
        }
    }
    return true;
}

static bool read_loads(reader *self, rw_trace *trace, rw_error *error) {
    rw_search *search = self->search;
    const rw_column_set columns = RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME) |
                                  RW_COLUMN(RW_EXEC_VTIME_END) | RW_COLUMN(RW_EXEC_WALL_START) |
                                  RW_COLUMN(RW_EXEC_WALL_DURATION);
    search->loads = rw_alloc(search->ranks, sizeof *search->loads, error);
    if (!search->loads)
        return false;
    for (uint32_t rank = 0; rank < search->ranks; rank++)
        search->loads[rank].finished = NAN;
    if (!rw_trace_scan(trace, RW_EXECUTIONS, columns, add_work, self, error))
        return false;
    double total = 0;
    for (uint32_t rank = 0; rank < search->ranks; rank++) {
        total += search->loads[rank].searching;
        search->covered += search->loads[rank].vectors;
        if (search->loads[rank].searching > search->loads[search->slowest].searching)
            search->slowest = rank;
    }
    search->balance = rw_ratio(total / search->ranks, search->loads[search->slowest].searching);
    return true;
}

static bool add_marks(const rw_block *block, void *context, rw_error *error) {
    reader *self = context;
    rw_search *search = self->search;
    const uint32_t *rank = block->column[RW_MARK_RANK];
    const uint8_t *kind = block->column[RW_MARK_KIND];
    const double *position = block->column[RW_MARK_VTIME], *value = block->column[RW_MARK_VALUE];
    const rw_wall *wall = block->column[RW_MARK_WALL];
    if (!RW_RESERVE(search->records, self->capacity, search->record_count + block->rows, error))
        return false;
    for (size_t i = 0; i < block->rows; i++)
        if (kind[i] == RW_MARK_IMPROVEMENT && wall[i] != RW_NO_WALL && isfinite(value[i]))
            search->records[search->record_count++] =
                (rw_search_record){rw_seconds(wall[i]), position[i], value[i], rank[i]};
    return true;
}

static int by_wall_time(const void *first, const void *second) {
    const rw_search_record *a = first, *b = second;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? -1 : 1;
    return (a->objective < b->objective) - (a->objective > b->objective);
}

/* Each rank marks what betters its own best; only some of those better everyone's. */
static bool read_records(reader *self, rw_trace *trace, rw_error *error) {
    rw_search *search = self->search;
    if (!rw_trace_scan(trace, RW_MARKS, rw_table_columns(RW_MARKS), add_marks, self, error))
        return false;
    rw_search_record *records = search->records;
    if (!search->record_count)
        return true;
    qsort(records, search->record_count, sizeof *records, by_wall_time);
    size_t kept = 1;
    for (size_t i = 1; i < search->record_count; i++)
        if (records[i].objective < records[kept - 1].objective)
            records[kept++] = records[i];
    search->record_count = kept;
    if (isnan(search->objective))
        return true;
    for (size_t i = kept; i-- > 0 && records[i].objective <= 1.01 * records[kept - 1].objective;)
        search->settled = records[i].seconds;
    return true;
}

static bool read_list(rw_search_list *read, const json_t *list, size_t count, rw_error *error) {
    *read = (rw_search_list){rw_alloc(count, sizeof(double), error), count};
    for (size_t t = 0; read->values && t < count; t++) {
        const json_t *value = json_array_get(list, t);
        read->values[t] = json_is_number(value) ? json_number_value(value) : NAN;
    }
    return read->values != NULL;
}

static bool read_distributions(rw_search *search, const json_t *run, rw_error *error) {
    const json_t *empirical = json_object_get(run, "empirical_percentiles");
    const size_t count = json_array_size(empirical);
    search->verdict = json_string_value(json_object_get(run, "verdict"));
    search->distribution = json_object_get(run, "distribution");
    return read_list(&search->empirical_percentiles, empirical, count, error) &&
           read_list(&search->model_percentiles, json_object_get(run, "model_percentiles"), count,
                     error);
}

static bool read_fit(rw_search *search, const json_t *run, rw_error *error) {
    const json_t *empirical = json_object_get(run, "empirical_acf");
    const size_t lags = json_array_size(empirical);
    if (!read_list(&search->empirical, empirical, lags, error) ||
        !read_list(&search->model, json_object_get(run, "model_acf"), lags, error))
        return false;
    for (size_t t = 0; t < lags; t++) {
        const double miss = fabs(search->model.values[t] - search->empirical.values[t]);
        if (!isnan(miss) && !(miss <= search->worst_miss)) {
            search->worst_miss = miss;
            search->worst_lag = t + 1;
        }
    }
    return true;
}

bool rw_search_read(rw_search *search, rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    const json_t *parameters = json_object_get(info->run, "parameters");
    *search = (rw_search){.partition = json_string_value(json_object_get(parameters, "partition")),
                          .vectors = rw_trace_number(trace, "vectors", NAN),
                          .search_seconds = rw_trace_number(trace, "search_seconds", NAN),
                          .search_objective = rw_trace_number(trace, "search_objective", NAN),
                          .objective = rw_trace_number(trace, "objective", NAN),
                          .ranks = info->ranks ? info->ranks : 1,
                          .settled = NAN,
                          .worst_miss = NAN};
    reader self = {search, info->lp_rank, 0};
    return read_loads(&self, trace, error) && read_records(&self, trace, error) &&
           read_fit(search, info->run, error) && read_distributions(search, info->run, error);
}

void rw_search_free(rw_search *search) {
    free(search->loads);
    free(search->records);
    free(search->empirical.values);
    free(search->model.values);
    free(search->empirical_percentiles.values);
    free(search->model_percentiles.values);
    *search = (rw_search){0};
}
