#include "sims/branching/solve.h"

#include "common/text.h"
#include "sims/branching/errors.h"
#include "sims/branching/sampling.h"

/* Full copies suit only small models, which this much memory tells from the others quickly. */
enum { SEQUENTIAL_BYTES = 100000000 };

typedef struct {
    const rw_branch_world *world;
    rw_branch_options *options;
    const rw_cluster *cluster;
    rw_trace_restart *restart;
    void *context;
    rw_branch_result *result;
    rw_error *error;
} solver;

static bool run_again(const solver *self, size_t max_bytes) {
    rw_outcomes_free(&self->result->outcomes);
    self->result->obstacle = RW_NO_OBSTACLE;
    if (self->options->recorder && !self->restart(self->context, self->error))
        return false;
    rw_branch_options options = *self->options;
    options.max_bytes = max_bytes;
    return rw_branch_run(self->world, &options, self->cluster, self->result, self->error);
}

static bool run_sequentially(const solver *self) {
    rw_branch_options *options = self->options;
    const bool small = options->samples && options->max_bytes > SEQUENTIAL_BYTES;
    options->sequential = true;
    return run_again(self, small ? SEQUENTIAL_BYTES : options->max_bytes);
}

static bool run_ordinarily(const solver *self) {
    rw_branch_options *options = self->options;
    options->times = RW_DRAWN_TIMES;
    const bool ok = !options->recorder || run_again(self, SIZE_MAX);
    rw_outcomes_free(&self->result->outcomes);
    return ok &&
           rw_sampling_estimate(self->world, options, self->cluster, self->result, self->error);
}

/* Whether the branching ended for a cause that ordinary runs do not have; `error` then names it. */
static bool outgrew_branching(const solver *self, bool ok) {
    if (!ok)
        return self->result->obstacle != RW_NO_OBSTACLE;
    if (self->result->limit != RW_NO_LIMIT)
        rw_error_set(self->error, RW_FAILED, "the branches are too many to hold");
    return self->result->limit != RW_NO_LIMIT;
}

rw_branch_method rw_branch_method_of(const rw_branch_options *options, bool resampled) {
    if (options->times != RW_JOINT_TIMES)
        return options->times == RW_DRAWN_TIMES ? RW_METHOD_ORDINARY_RUNS : RW_METHOD_PAPER;
    return resampled ? RW_METHOD_RESAMPLING : RW_METHOD_EXACT;
}

static rw_branch_accuracy accuracy_of(const rw_branch_options *options,
                                      const rw_branch_result *result) {
    const rw_branch_method method = rw_branch_method_of(options, result->particles > 0);
    const double error = rw_sampling_error(&result->outcomes, result->particles);
    return (rw_branch_accuracy){method, result->particles, method == RW_METHOD_PAPER ? NAN : error,
                                result->pruned};
}

bool rw_branch_solve(const rw_branch_world *world, rw_branch_options *options,
                     const rw_cluster *cluster, rw_trace_restart *restart, void *context,
                     rw_branch_solution *solution, rw_error *error) {
    const rw_wall start = rw_wall_now();
    const solver self = {world, options, cluster, restart, context, &solution->result, error};
    const bool sequential = options->sequential;
    bool ok = rw_branch_run(world, options, cluster, self.result, error);
    if (self.result->obstacle == RW_NEEDS_SEQUENTIAL) {
        solution->cause = *error;
        ok = run_sequentially(&self);
    }
    if (options->samples && outgrew_branching(&self, ok)) {
        if (options->sequential == sequential)
            solution->cause = *error;
        options->sequential = sequential;
        ok = run_ordinarily(&self);
    } else if (self.result->obstacle != RW_NO_OBSTACLE) {
        rw_error_prefix(error, "too large for --exact");
        rw_append(error->message, sizeof error->message, "; without --exact, the run samples");
    }
    solution->seconds = rw_seconds(rw_wall_now() - start);
    solution->accuracy = accuracy_of(options, self.result);
    return ok;
}
