/* rewarp-sim arm: its options. */
#include "sims/cli/arm.h"

#include "formats/output.h"
#include "replay/scoring/streams.h"

#include <stdlib.h>

/* The words of a choice stand in the order of its enumeration. */
static const rw_option options[] = {
    {"process", RW_OPTION_TEXT, "tes|qtes", .help = "the class of model (default qtes)"},
    {"sign", RW_OPTION_TEXT, "plus|minus|both", .help = "the variants to search (default both)"},
    {"atoms", RW_OPTION_COUNT, "K", .min = 2, .max = RW_ARM_MAX_ATOMS,
     .help =
         "atoms of the innovation (default: 40 in the search, then up to 1024 if more fit better)"},
    {"quanta", RW_OPTION_COUNT, "M", .min = 1, .max = RW_ARM_MAX_QUANTA,
     .help = "the search tries probabilities in steps of 1/M (default 4)"},
    {"stitches", RW_OPTION_COUNT, "N", .min = 1, .max = RW_ARM_MAX_STITCHES,
     .help = "stitching values, evenly from 0 to 1 (default 11)"},
    {"lags", RW_OPTION_COUNT, "T", .min = 1, .max = RW_ARM_MAX_LAGS,
     .help = "autocorrelations to match (default 20)"},
    {"weights", RW_OPTION_TEXT, "A1,A2,...", .help = "a weight for each lag (default 1 each)"},
    {"cells", RW_OPTION_COUNT, "J", .min = 1, .max = RW_ARM_MAX_CELLS,
     .help = "a histogram of J equal cells, as in the paper (default: one that follows the data)"},
    {"best", RW_OPTION_COUNT, "B", .min = 1, .max = RW_ARM_MAX_BEST,
     .help = "points of the search to keep and optimise (default 64)"},
    {"partition", RW_OPTION_TEXT, "cyclic|interleave|segment",
     .help = "how the ranks share the search: single vectors in turn as in the paper, ranges in "
             "turn (the default), or one segment each"},
    {"threads", RW_OPTION_COUNT, "N", .min = 1, .max = 1024,
     .help = "threads on each rank (default: its share of the cores)"},
    RW_TRACE_OPTIONS,
    {"output", RW_OPTION_TEXT, "FILE", .letter = 'o',
     .help = "save the model, or with --generate the series"},
    {"generate", RW_OPTION_COUNT, "N", .min = 1, .max = INFINITY,
     .help = "draw N values from a saved model, in place of fitting"},
    {"seed", RW_OPTION_COUNT, "N", .max = INFINITY, .help = "for --generate (default 1)"},
    RW_ONE_STREAM_OPTION,
    RW_STREAMS_OPTIONS,
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0},
};

/* Without --lags, the weights say how many there are. */
static bool parse_weights(const rw_args *args, rw_arm_settings *settings, rw_error *error) {
    const char *text = rw_args_text(args, "weights", NULL);
    if (!text)
        return true;
    size_t count = 0;
    double sum = 0;
    for (char *end = NULL; !end || *end; text = end + 1) {
        const double weight = strtod(text, &end);
        if (end == text || (*end && *end != ',') || !(weight >= 0 && weight <= 1e9) ||
            count == RW_ARM_MAX_LAGS)
            return rw_fail_usage(error,
                                 "--weights takes up to %d numbers from 0 to 1e9, between "
                                 "commas; see number %zu",
                                 RW_ARM_MAX_LAGS, count + 1);
        sum += settings->weights[count++] = weight;
    }
    if (rw_args_has(args, "lags") && count != settings->lags)
        return rw_fail_usage(error, "--weights has %zu numbers for %zu lags; give one for each",
                             count, settings->lags);
    settings->lags = count;
    return sum > 0 || rw_fail_usage(error, "--weights are all 0; give some lag a weight");
}

bool rw_arm_parse_options(const rw_args *args, rw_arm_settings *settings, rw_arm_run *run,
                          rw_error *error) {
    if (rw_args_has(args, "seed"))
        return rw_fail_usage(error, "--seed is for --generate; a fit draws no random numbers");
    *settings = rw_arm_default_settings();
    unsigned process = settings->process, sign = settings->signs, partition = RW_ARM_INTERLEAVE;
    if (!rw_sim_choose(args, "process", &process, error) ||
        !rw_sim_choose(args, "sign", &sign, error) ||
        !rw_sim_choose(args, "partition", &partition, error))
        return false;
    settings->process = process;
    settings->signs = sign;
    settings->atoms = rw_args_count(args, "atoms", settings->atoms);
    settings->refine = !rw_args_has(args, "atoms");
    settings->quanta = rw_args_count(args, "quanta", settings->quanta);
    settings->stitches = rw_args_count(args, "stitches", settings->stitches);
    settings->lags = rw_args_count(args, "lags", settings->lags);
    settings->cells = rw_args_count(args, "cells", settings->cells);
    settings->best = rw_args_count(args, "best", settings->best);
    run->partition = partition;
    run->threads = (uint32_t)rw_args_count(args, "threads", rw_arm_default_threads(&run->cluster));
    run->kernel = rw_arm_best_kernel();
    return parse_weights(args, settings, error);
}

static bool run(const rw_args *args, rw_error *error) {
    rw_sim sim;
    bool ok = rw_sim_start(&sim, args, error);
    if (rw_args_has(args, "generate"))
        ok = ok && (sim.cluster.rank != 0 || rw_arm_generate_command(args, error));
    else
        ok = ok && rw_arm_fit_command(&sim, error);
    return rw_sim_stop(&sim, ok, error);
}

const rw_command rw_arm_command = {
    .name = "arm",
    .operands = "SERIES|TRACE|MODEL",
    .summary = "Fit a TES or QTES model to a series, or draw a series from a saved model.",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run,
};
