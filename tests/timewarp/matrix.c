/* Under one mpirun: runs every model with both cancellations and every live policy, and compares
 * each run with the sequential one. Prints what it saw as JSON. Usage: timewarp-matrix [STRETCH],
 * where a stretch above 1 makes the runs longer. */
#include "common/text.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"
#include "sims/timewarp/run.h"
#include "tests/timewarp/hard_models.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    rw_vtime end;
} subjects[] = {
    {"phold:lps=24,events=2,remote=0.5", 5},
    {"spn:tokens=12", 10},
    {"docflow:offices=8,tokens=3", 3},
    {"net", 5},
    {"chaos", 3},
};

static const char *const variants[] = {
    "phold:lps=9,events=4,remote=1,lookahead=0",
    "phold:lps=16,events=2,remote=0.5,lookahead=1",
    "spn:timing=dd,tokens=9",
    "spn:timing=sd,tokens=9",
    "spn:timing=ds,tokens=9",
    "docflow:offices=8,tokens=3,timing=det",
    "docflow:offices=8,tokens=5,timing=mixed,ratio=0.5",
};

typedef struct {
    rw_cluster cluster;
    double stretch;
    rw_random random; /* the same on all ranks */
    uint64_t runs, rolled_back, antimessages, lazy_hits, lazy_misses;
    rw_error error;
} matrix;

static bool open_model(rw_tw_model *model, const char *name, uint64_t seed, rw_error *error) {
    if (strcmp(name, "chaos") == 0)
        return open_chaos(model, 11, 11, error);
    if (strcmp(name, "net") == 0)
        return open_random_net(model, seed, error);
    rw_spec spec;
    return rw_spec_parse(&rw_tw_models, name, &spec, error) &&
           ((const rw_tw_model_type *)spec.kind)->open(model, &spec, error);
}

static bool run_both(matrix *all, const rw_tw_model *model, const rw_tw_settings *settings) {
    rw_tw_settings plain = *settings;
    plain.sequential = true;
    rw_tw_result wanted = {0}, got = {0};
    bool ok = rw_tw_run(&RW_CLUSTER_ALONE, model, &plain, &wanted, &all->error) &&
              rw_tw_run(&all->cluster, model, settings, &got, &all->error);
    if (ok && (got.counts.digest != wanted.counts.digest || got.counts.committed == 0 ||
               got.counts.committed != wanted.counts.committed ||
               memcmp(got.results, wanted.results, model->result_count * sizeof(double)) != 0))
        ok =
            rw_fail(&all->error, "differs from the sequential run: %" PRIu64 " events for %" PRIu64,
                    got.counts.committed, wanted.counts.committed);
    all->runs++;
    all->rolled_back += got.counts.rolled_back;
    all->antimessages += got.counts.antimessages;
    all->lazy_hits += got.counts.lazy_hits;
    all->lazy_misses += got.counts.lazy_misses;
    free(wanted.results);
    free(got.results);
    return ok;
}

/* Under an explicit delay a waiting rank polls seldom, and the run must still end. The other
 * defaults would not act in runs so short. */
static rw_spec with_hard_params(rw_spec policy, rw_random *random) {
    for (size_t i = 0; i < policy.kind->param_count; i++) {
        const rw_param *param = &policy.kind->params[i];
        if (param->type == RW_PARAM_CHOICE && strcmp(param->name, "delay") == 0)
            policy.value[i] = rw_random_below(random, (uint32_t)rw_param_choice_count(param));
        if (strcmp(param->name, "risked") == 0)
            policy.value[i] = rw_random_below(random, 8);
        if (strcmp(param->name, "size") == 0 && rw_random_below(random, 2))
            policy.value[i] = rw_random_uniform(random);
    }
    return policy;
}

static bool compare(matrix *all, const char *name, rw_vtime end, const rw_spec *policy, bool lazy) {
    rw_tw_settings settings = rw_tw_default_settings();
    settings.end = end * all->stretch;
    settings.seed = rw_random_below(&all->random, 1000000);
    settings.lazy = lazy;
    settings.round_robin = rw_random_below(&all->random, 2);
    settings.batch = 1U << rw_random_below(&all->random, 7);
    settings.gvt_interval = 1U << rw_random_below(&all->random, 7);
    if (rw_random_below(&all->random, 8) == 0 || strcmp(policy->kind->name, "cancelback") == 0)
        settings.memory_limit = 2000;
    settings.policy = with_hard_params(*policy, &all->random);
    settings.forecaster = rw_spec_default(
        rw_forecasters.kinds[rw_random_below(&all->random, (uint32_t)rw_forecasters.count)]);
    rw_tw_model model = {0};
    const bool ok =
        open_model(&model, name, settings.seed, &all->error) && run_both(all, &model, &settings);
    if (model.close)
        model.close(model.data);
    if (!ok)
        rw_error_prefix(&all->error, "%s, seed %" PRIu64 ", %s, %s, %s", name, settings.seed,
                        policy->kind->name, settings.forecaster.kind->name,
                        lazy ? "lazy" : "aggressive");
    return ok;
}

static bool compare_all(matrix *all, bool lazy) {
    bool ok = true;
    for (size_t p = 0; p < rw_policies.count; p++) {
        const rw_spec policy = rw_spec_default(rw_policies.kinds[p]);
        for (size_t i = 0; !rw_policy_needs_future(&policy) && i < RW_LENGTH(subjects); i++)
            ok = ok && compare(all, subjects[i].name, subjects[i].end, &policy, lazy);
        for (size_t i = 0; rw_policy_is_none(&policy) && i < RW_LENGTH(variants); i++)
            ok = ok && compare(all, variants[i], 12, &policy, lazy);
    }
    return ok;
}

/* Every rank must come back, with the failing LP's error. */
static bool check_failure(matrix *all, uint32_t failing_lp) {
    rw_tw_model model;
    if (!open_chaos(&model, 11, failing_lp, &all->error))
        return false;
    rw_tw_settings settings = rw_tw_default_settings();
    settings.end = 1e9;
    settings.memory_limit = 100000;
    rw_tw_result result;
    rw_error error = {0};
    const bool ran = rw_tw_run(&all->cluster, &model, &settings, &result, &error);
    model.close(model.data);
    return (!ran && strstr(error.message, "gives up")) ||
           rw_fail(&all->error, "the failure of LP %u became '%s'", failing_lp, error.message);
}

int main(int argc, char **argv) {
    matrix all = {.stretch = 1};
    if ((argc > 1 && !rw_parse_real(argv[1], &all.stretch)) ||
        !rw_cluster_start(&all.cluster, &all.error))
        return 2;
    all.random = rw_random_seed(all.cluster.ranks, (uint64_t)all.stretch);
    const bool ok = check_failure(&all, 0) && check_failure(&all, 10) && compare_all(&all, false) &&
                    compare_all(&all, true);
    if (!ok)
        fprintf(stderr, "rank %u: %s\n", all.cluster.rank, all.error.message);
    else if (all.cluster.rank == 0)
        printf("{\"runs\": %" PRIu64 ", \"rolled_back\": %" PRIu64 ", \"antimessages\": %" PRIu64
               ", \"lazy_hits\": %" PRIu64 ", \"lazy_misses\": %" PRIu64 "}\n",
               all.runs, all.rolled_back, all.antimessages, all.lazy_hits, all.lazy_misses);
    rw_cluster_stop(&all.cluster);
    return ok ? 0 : 1;
}
