#include "sims/arm/result.h"

#include "record/cluster.h"
#include "sims/arm/model_file.h"
#include "sims/arm/partition.h"

enum { SHOWN_POINTS = 5 };

bool rw_arm_result_model(const rw_arm_problem *problem, const rw_arm_fit *fit, rw_output *output,
                         rw_error *error) {
    const size_t lags = problem->settings.lags;
    const rw_arm_correlations acf = {problem->target, fit->acf, problem->settings.weights, lags,
                                     problem->settings.refine};
    rw_arm_judge(&problem->marginals, &acf, output);
    rw_output_detail(output, true);
    if (!rw_arm_model_write(&fit->model, output, error))
        return false;
    rw_output_real(output, "objective", "Objective", RW_SHOW_PLAIN, fit->objective);
    rw_output_reals(output, "empirical_acf", NULL, problem->target, lags);
    rw_output_reals(output, "model_acf", NULL, fit->acf, lags);
    rw_output_reals(output, "weights", NULL, problem->settings.weights, lags);
    return true;
}

static bool is_round(size_t lag) {
    while (lag % 10 == 0)
        lag /= 10;
    return lag == 1 || lag == 2 || lag == 5;
}

static void add_lags(const rw_arm_problem *problem, const rw_arm_fit *fit, bool all,
                     rw_output *output) {
    static const rw_heading headings[] = {{"lag", "lag", RW_SHOW_PLAIN},
                                          {"empirical", "data", RW_SHOW_PLAIN},
                                          {"model", "model", RW_SHOW_PLAIN}};
    rw_table *table =
        rw_output_table(output, "acf", "Autocorrelation", headings, RW_LENGTH(headings));
    for (size_t t = 0; t < problem->settings.lags; t++) {
        rw_table_count(table, t + 1);
        rw_table_real(table, problem->target[t]);
        rw_table_real(table, fit->acf[t]);
        if (!all && !is_round(t + 1))
            rw_table_hide_row(table);
    }
}

static void add_atoms(const rw_arm_model *model, rw_output *output) {
    static const rw_heading headings[] = {{"atom", "atom", RW_SHOW_PLAIN},
                                          {"probability", "probability", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "support", "Innovation, where it is not 0", headings,
                                      RW_LENGTH(headings));
    for (size_t k = 0; k < model->atoms; k++)
        if (model->innovation[k] > 0) {
            rw_table_count(table, k);
            rw_table_real(table, model->innovation[k]);
        }
}

static json_t *atoms_of(const rw_arm_space *space, uint64_t vector) {
    uint32_t slots[RW_ARM_MAX_QUANTA];
    rw_arm_space_unrank(space, vector, slots);
    json_t *atoms = json_array();
    for (size_t i = 0; i < space->quanta; i++)
        json_array_append_new(atoms, json_integer((json_int_t)space->atom_at[slots[i]]));
    return atoms;
}

static void add_points(const rw_arm_problem *problem, const rw_arm_fit *fit, rw_output *output) {
    static const rw_heading headings[] = {{"vector", NULL, RW_SHOW_EXACT},
                                          {"quanta", "atoms of the quanta", RW_SHOW_EXACT},
                                          {"sign", "sign", RW_SHOW_PLAIN},
                                          {"stitch", "stitch", RW_SHOW_PLAIN},
                                          {"search_objective", "objective", RW_SHOW_PLAIN},
                                          {"objective", "optimised", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "best", "The best points of the global search",
                                      headings, RW_LENGTH(headings));
    rw_table_limit(table, SHOWN_POINTS);
    for (size_t n = 0; n < fit->found.best.count; n++) {
        const rw_arm_point *point = &fit->found.best.points[n];
        const rw_arm_shape *shape = &problem->shapes[point->shape];
        rw_table_count(table, point->vector);
        rw_table_value(table, atoms_of(&problem->space, point->vector));
        rw_table_text(table, rw_arm_sign_names[shape->minus]);
        rw_table_real(table, shape->stitch);
        rw_table_real(table, point->objective);
        rw_table_real(table, rw_arm_fit_objective(fit, n));
    }
}

void rw_arm_result_search(const rw_arm_problem *problem, const rw_arm_run *run,
                          const rw_arm_fit *fit, bool all, rw_output *output) {
    rw_output_real(output, "search_objective", "Before optimising", RW_SHOW_PLAIN,
                   fit->found.best.points[0].objective);
    rw_output_count(output, "vectors", "Vectors covered", fit->found.covered);
    rw_output_text(output, "partition", "Partition", rw_arm_partition_names[run->partition]);
    rw_output_count(output, "ranks", "Ranks", run->cluster.ranks);
    rw_output_count(output, "threads", "Threads a rank", run->threads);
    rw_output_text(output, "instructions", NULL, rw_arm_kernel_names[run->kernel]);
    rw_output_real(output, "search_seconds", "Global search", RW_SHOW_SECONDS, fit->found.seconds);
    rw_output_real(output, "seconds", "Whole fit", RW_SHOW_SECONDS, fit->seconds);
    rw_output_detail(output, false);
    add_lags(problem, fit, all, output);
    rw_arm_show_marginals(&problem->marginals, output);
    rw_output_detail(output, true);
    add_atoms(&fit->model, output);
    add_points(problem, fit, output);
}

void rw_arm_describe_start(const rw_arm_problem *problem, const rw_arm_run *run,
                           const char *input) {
    const rw_arm_settings *settings = &problem->settings;
    json_t *parameters = json_pack(
        "{so si si si si si si ss ss si}", "series", rw_json_text(input), "atoms",
        (int)settings->atoms, "quanta", (int)settings->quanta, "stitches", (int)settings->stitches,
        "lags", (int)settings->lags, "cells", (int)settings->cells, "best", (int)settings->best,
        "sign", settings->signs == RW_ARM_BOTH ? "both" : rw_arm_sign_names[settings->signs],
        "partition", rw_arm_partition_names[run->partition], "threads", (int)run->threads);
    json_t *keys = json_pack("{ss ss ss so sI}", "simulator", "rewarp-sim arm", "kind", "search",
                             "model", rw_arm_process_names[settings->process], "parameters",
                             parameters, "vectors", (json_int_t)problem->space.vectors);
    if (keys)
        rw_record_describe(run->recorder, keys);
    json_decref(keys);
}

void rw_arm_describe_end(const rw_arm_run *run, const rw_output *result) {
    static const char *const names[] = {"seconds",
                                        "search_seconds",
                                        "search_objective",
                                        "objective",
                                        "empirical_acf",
                                        "model_acf",
                                        "verdict",
                                        "good",
                                        "ks_distance",
                                        "distribution",
                                        "empirical_percentiles",
                                        "model_percentiles"};
    json_t *keys = json_object();
    for (size_t i = 0; i < RW_LENGTH(names); i++)
        json_object_set(keys, names[i], json_object_get(rw_output_json(result), names[i]));
    if (keys)
        rw_record_describe(run->recorder, keys);
    json_decref(keys);
}
