/* What `whatif`, `tune` and `partition` share: their options, and the workload and study from them.
 */
#ifndef RW_REPLAY_CLI_JOB_H
#define RW_REPLAY_CLI_JOB_H

#include "common/plugin.h"
#include "formats/output.h"
#include "replay/calibrate/workload.h"
#include "replay/cli/memory_option.h"
#include "replay/search/goal.h"
#include "replay/study/edits.h"

/* clang-format off */
#define RW_GROUPING_OPTION                                                                         \
    {"grouping", RW_OPTION_TEXT, RW_GROUPINGS,                                                     \
     .help = "how a rank's LPs are dealt to its groups (default: as recorded, or the platform's)"}

#define RW_STUDY_OPTIONS                                                                           \
    {"policy", RW_OPTION_TEXT, "SPEC", .help = "a policy to try; may be repeated (default: all)"}, \
    {"forecaster", RW_OPTION_TEXT, "SPEC",                                                         \
     .help = "a forecaster for the policies that use one; repeat it for more (default: all)"},     \
    {"platform", RW_OPTION_TEXT, "NAME|FILE",                                                      \
     .help = "a preset or a platform file (default: fitted to the trace where it holds costs)"},   \
    {"ranks", RW_OPTION_TEXT, "N[/N...]",                                                          \
     .help = "virtual ranks; 1 is the sequential mode (default: the platform's or the trace's)"},                                                              \
    {"mapping", RW_OPTION_TEXT, "HOW",                                                             \
     .help = "block, round-robin, or a file with each LP's rank (default: as recorded)"},     \
    {"groups", RW_OPTION_TEXT, "N[/N...]",                                                         \
     .help = "groups of LPs a rank that roll back together, ROSS's nkp; 0: each LP alone"},        \
    RW_GROUPING_OPTION,                                                                            \
    {"batch", RW_OPTION_TEXT, "N[/N...]", .help = "executions between two polls"},                 \
    {"gvt-interval", RW_OPTION_TEXT, "N[/N...]", .help = "loops between GVT rounds"},              \
    {"set", RW_OPTION_TEXT, "KEY=VALUE,...",                                                       \
     .help = "change figures of the platform, such as latency_ns=2e4,cancellation=lazy"},          \
    {"branch", RW_OPTION_COUNT, "N", "of a branching trace (default: the most probable)",          \
     .max = RW_NO_INDEX - 1},                                                                      \
    {"replications", RW_OPTION_COUNT, "N",                                                         \
     "replays of each setting (default: 11, and fewer for a large trace)",                         \
     .min = 1, .max = RW_MAX_REPLICATIONS},                                                        \
    {"seed", RW_OPTION_COUNT, "N", "of the jitter and the policies' coins (default: 1)",           \
     .max = 0x1p64},                                                                               \
    {"keep-graph", RW_OPTION_TEXT, "FILE",                                                         \
     .help = "keep the trace's event graph in FILE, and use it while the trace is unchanged"},     \
    RW_MEMORY_OPTION,                                                                              \
    {"threads", RW_OPTION_COUNT, "N", "threads (default: all cores)", .min = 1, .max = 1024},      \
    {.name = "mpi", .help = "under mpirun: spread the replays over its ranks"},                    \
    RW_PLUGIN_OPTION,                                                                              \
    RW_TIME_LIMIT_OPTION,                                                                          \
    RW_ALL_OPTION,                                                                                 \
    RW_OUTPUT_OPTIONS
/* clang-format on */

typedef struct {
    rw_cluster cluster;
    rw_plan plan;
    rw_goal goal; /* the least run time, by --time-limit */
    rw_workload workload;
    rw_study study;
    rw_trace_info about; /* the trace */
    /* Why nothing in the trace can roll back; NULL for a trace that can be replayed. */
    const char *no_rollbacks;
    rw_trace *trace; /* this and `names` only for a job with names */
    rw_model_names names;
} rw_job;

typedef bool (*rw_job_body)(rw_job *job, const rw_args *args, rw_error *error);

/* Loads the trace that is the first operand, and calls `body` on every rank. */
bool rw_job_run(const rw_args *args, rw_job_body body, rw_error *error);

/* The same with the names of the model's types and sites, and each event's site in the graph. */
bool rw_job_run_with_names(const rw_args *args, rw_job_body body, rw_error *error);

/* Frees the output, which the first rank writes where all went well. */
bool rw_job_finish(const rw_job *job, rw_output *output, bool ok, const rw_args *args,
                   rw_error *error);

/* Fails, on every rank, for a trace in which nothing can roll back. */
bool rw_job_can_replay(const rw_job *job, const rw_args *args, rw_error *error);

/* config_option.c. Changes what the options give, as in a run, and refuses lists for `what`. */
bool rw_job_one_setting(const rw_job *job, const char *what, rw_config *config, rw_error *error);

/* Lists the run as the user made it, and then the setting of --config, which
 * borrows `mapping`. */
bool rw_job_read_config(const rw_job *job, const rw_args *args, rw_estimates *runs,
                        rw_mapping *mapping, rw_error *error);

/* Before the job: refuses to write a mapping over an input, or without --force over another kind
 * of file. `path` may be NULL. */
bool rw_job_may_write_mapping(const rw_args *args, const char *path, rw_error *error);
bool rw_job_write_mapping(const rw_job *job, const rw_mapping *mapping, const char *path,
                          rw_error *error);

/* Refuses an output that is one of the job's inputs. */
bool rw_job_spare_inputs(const rw_args *args, const char *path, rw_error *error);

/* The policies, forecasters and presets, for --help. */
void rw_job_help(FILE *stream);

#endif
