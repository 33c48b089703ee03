/* Times the ARM search on one thread, in processor time, and prints JSON.
 *
 * `arm stages SERIES ATOMS STRIDE` adds one technique after another to the plain twin. The stages
 * that prune nothing take every STRIDE-th vector and are scaled up; with 1, the lists of best
 * points are compared.
 *
 * `arm partitions SERIES ATOMS RANKS` searches each rank's share in turn, and gives the slowest
 * rank's time. It does so twice: with ranks that share no bound, as in the paper, and with ranks
 * that know the final bound from the start. A real run lies between the two. */
#include "common/memory.h"
#include "common/text.h"
#include "formats/series.h"
#include "sims/arm/search.h"
#include "tests/support/arm_plain.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { REPEATS = 3, CACHE_LINE = 64 };

static double processor_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool time_plain(const rw_arm_problem *problem, bool symmetric, uint64_t stride,
                       rw_arm_best *best, rw_error *error) {
    const double start = processor_seconds();
    double least;
    const bool ok = plain_arm_search(problem, symmetric, stride, best, &least, error);
    printf("\"%s\": %g, ", symmetric ? "symmetric" : "plain",
           (processor_seconds() - start) * (double)stride);
    return ok;
}

/* The scalar screen with a limit that nothing passes, so that its arithmetic is told apart from its
 * pruning. It then does the same work for every vector. */
static bool time_unpruned(const rw_arm_problem *problem, uint64_t stride, rw_error *error) {
    const rw_arm_space *space = &problem->space;
    rw_arm_screen screen;
    if (!rw_arm_screen_new(&screen, problem, RW_ARM_SCALAR, 1, error))
        return false;
    const rw_arm_row row = {screen.by_slot,
                            0,
                            1,
                            FLT_MAX,
                            aligned_alloc(CACHE_LINE, rw_arm_screen_scratch(&screen)),
                            rw_alloc(screen.shapes, sizeof(rw_arm_hit), error)};
    const bool ok = (row.scratch && row.hits) || rw_fail(error, "out of memory");
    const double start = processor_seconds();
    for (uint64_t vector = 0; ok && vector < space->vectors; vector += stride) {
        uint32_t slots[RW_ARM_MAX_QUANTA];
        rw_arm_space_unrank(space, vector, slots);
        if (!rw_arm_row_mirrored(space, slots))
            rw_arm_screen_row(&screen, &row);
    }
    printf("\"unpruned\": %g, ", (processor_seconds() - start) * (double)stride);
    free(row.scratch);
    free(row.hits);
    rw_arm_screen_free(&screen);
    return ok;
}

static bool time_kernel(const rw_arm_problem *problem, rw_arm_kernel kernel,
                        const rw_arm_best *plain, bool *same, rw_error *error) {
    const rw_arm_run run = {.cluster = RW_CLUSTER_ALONE, .threads = 1, .kernel = kernel};
    double fastest = INFINITY;
    bool ok = true;
    for (int i = 0; ok && i < REPEATS; i++) {
        const double start = processor_seconds();
        rw_arm_found found = {0};
        ok = rw_arm_search(problem, &run, &found, error);
        fastest = fmin(fastest, processor_seconds() - start);
        *same &= same_arm_points(plain, &found.best);
        rw_arm_best_free(&found.best);
    }
    printf("\"%s\": %g, ", rw_arm_kernel_names[kernel], fastest);
    return ok;
}

static bool time_stages(const rw_arm_problem *problem, uint64_t stride, rw_error *error) {
    rw_arm_best plain = {0}, symmetric = {0};
    printf("{");
    bool ok = time_plain(problem, false, stride, &plain, error) &&
              time_plain(problem, true, stride, &symmetric, error) &&
              time_unpruned(problem, stride, error);
    bool same = ok && same_arm_points(&plain, &symmetric);
    for (rw_arm_kernel kernel = 0; ok && kernel <= rw_arm_best_kernel(); kernel++)
        ok = time_kernel(problem, kernel, &plain, &same, error);
    printf("\"same\": %s}\n", stride > 1 ? "null" : same ? "true" : "false");
    rw_arm_best_free(&plain);
    rw_arm_best_free(&symmetric);
    return ok;
}

static bool time_share(const rw_arm_problem *problem, rw_arm_share share, double bound,
                       double *seconds, rw_error *error) {
    bool ok = true;
    *seconds = INFINITY;
    for (int i = 0; ok && i < REPEATS; i++) {
        const double start = processor_seconds();
        rw_arm_best best = {0};
        uint64_t covered = 0;
        ok = rw_arm_best_new(&best, problem->settings.best, error) &&
             search_arm_share(problem, &share, bound, &best, &covered, error);
        *seconds = fmin(*seconds, processor_seconds() - start);
        rw_arm_best_free(&best);
    }
    return ok;
}

static bool time_slowest(const rw_arm_problem *problem, rw_arm_partition partition, uint32_t ranks,
                         double bound, double *slowest, rw_error *error) {
    *slowest = 0;
    for (uint32_t rank = 0; rank < ranks; rank++) {
        const rw_arm_share share = rw_arm_share_of(problem->space.vectors, partition, rank, ranks);
        double seconds;
        if (!time_share(problem, share, bound, &seconds, error))
            return false;
        *slowest = fmax(*slowest, seconds);
    }
    return true;
}

static bool time_partitions(const rw_arm_problem *problem, uint32_t ranks, rw_error *error) {
    const rw_arm_run run = {RW_CLUSTER_ALONE, .threads = 1, .kernel = rw_arm_best_kernel()};
    rw_arm_found found;
    bool ok = rw_arm_search(problem, &run, &found, error);
    for (rw_arm_partition way = 0; ok && way < RW_LENGTH(rw_arm_partition_names); way++) {
        double alone = 0, informed = 0;
        ok = time_slowest(problem, way, ranks, INFINITY, &alone, error) &&
             time_slowest(problem, way, ranks, rw_arm_best_bound(&found.best), &informed, error);
        printf("%s\"%s\": [%g, %g]", way ? ", " : "{", rw_arm_partition_names[way], alone,
               informed);
    }
    printf("}\n");
    rw_arm_best_free(&found.best);
    return ok;
}

int main(int argc, char **argv) {
    rw_arm_settings settings = rw_arm_default_settings();
    rw_series series = {0};
    rw_arm_problem *problem = NULL;
    rw_error error = {.message = "usage: arm stages|partitions SERIES ATOMS STRIDE|RANKS"};
    uint64_t atoms = 0, number = 0;
    bool ok = argc == 5 && rw_parse_count(argv[3], &atoms) && atoms >= 2 &&
              atoms <= RW_ARM_MAX_ATOMS && rw_parse_count(argv[4], &number) && number > 0 &&
              number <= UINT16_MAX;
    settings.atoms = atoms;
    ok = ok && rw_series_read(argv[2], NULL, &series, NULL, &error) &&
         rw_arm_check_series(&settings, series.values, series.count, &error);
    if (ok)
        problem =
            rw_arm_problem_new(&RW_CLUSTER_ALONE, &settings, series.values, series.count, &error);
    ok = problem &&
         (strcmp(argv[1], "stages") == 0 ? time_stages(problem, number, &error)
                                         : time_partitions(problem, (uint32_t)number, &error));
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    rw_arm_problem_free(problem);
    rw_series_free(&series);
    return !ok;
}
