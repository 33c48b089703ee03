/* What a replay pretends to run on: a machine, a simulator and a model, with the user's setting,
 * where each figure came from, and the real runs behind them. Copies of a platform borrow from the
 * one that was loaded. */
#ifndef RW_REPLAY_PLATFORM_PLATFORM_H
#define RW_REPLAY_PLATFORM_PLATFORM_H

#include "formats/output.h"
#include "replay/platform/parts.h"

#define RW_PLATFORM_FORMAT "rewarp-platform"
enum { RW_PLATFORM_VERSION = 1 };

/* The figures of all parts, for code that treats them alike. The first are a configuration's. */
#define RW_FIGURE_ID(id, ...) RW_##id,
/* clang-format off */
typedef enum {
    RW_BATCH = RW_CONFIG_BATCH,
    RW_GVT_INTERVAL = RW_CONFIG_GVT_INTERVAL,
    RW_GROUPS = RW_CONFIG_GROUPS,
    RW_GVT = RW_CONFIG_GVT,
    RW_QUEUE = RW_CONFIG_QUEUE,
    RW_SENDS = RW_CONFIG_SENDS,
    RW_SETTING_FIGURES(RW_FIGURE_ID)
    RW_MODEL_FIGURES(RW_FIGURE_ID)
    RW_SIMULATOR_FIGURES(RW_FIGURE_ID)
    RW_MACHINE_FIGURES(RW_FIGURE_ID)
    RW_FIGURE_COUNT
} rw_figure;
/* clang-format on */

const rw_param *rw_figure_param(rw_figure figure);

/* "setting", "model", "simulator" or "machine". */
const char *rw_figure_part(rw_figure figure);

typedef enum { RW_ASSUMED, RW_MEASURED, RW_FITTED, RW_FROM_PAPER, RW_GIVEN } rw_provenance;
extern const char *const rw_provenance_names[RW_GIVEN + 1];

typedef struct {
    char name[128], description[256];
    rw_machine machine;
    rw_simulator simulator;
    rw_model model;
    rw_setting setting;
    rw_provenance source[RW_FIGURE_COUNT];
    bool has_real_run;    /* false again once a user changes a figure, though the runs stay */
    rw_real_run real_run; /* the first that it was fitted to, whose settings it has */
    rw_real_run more_runs[RW_MAX_REAL_RUNS - 1];
    size_t more_run_count;
    rw_fitted_model fitted_to;
    /* Above 0, ranks beyond so many lie on a typical cluster, since its own machine ends there. */
    uint32_t own_cores;
    bool is_of_other_model; /* than the trace at hand; it is not stored */
} rw_platform;

static inline size_t rw_platform_run_count(const rw_platform *platform) {
    return platform->real_run.committed > 0 ? 1 + platform->more_run_count : 0;
}

static inline const rw_real_run *rw_platform_run(const rw_platform *platform, size_t index) {
    return index == 0 ? &platform->real_run : &platform->more_runs[index - 1];
}

/* Every figure at its default. */
rw_platform rw_platform_blank(const char *name);
void rw_platform_free(rw_platform *platform);

double rw_platform_get(const rw_platform *platform, rw_figure figure);

/* The first stores a valid value as it is. The second brings one into its range, rounds it, and
 * takes NaN for no change. */
void rw_platform_put(rw_platform *platform, rw_figure figure, double value);
void rw_platform_set(rw_platform *platform, rw_figure figure, double value, rw_provenance source);

typedef struct {
    rw_figure figure;
    double value;
    rw_provenance source;
} rw_figure_value;

typedef struct {
    const rw_figure_value *items;
    size_t count;
} rw_figure_values;

#define RW_FIGURE_VALUES(array)                                                                    \
    { (array), RW_LENGTH(array) }

void rw_platform_set_all(rw_platform *platform, rw_figure_values values);

/* Sets figures from a user's "key=value,key=value". */
bool rw_platform_change(rw_platform *platform, const char *changes, rw_error *error);

/* Takes a user's --grouping; NULL changes nothing. */
bool rw_platform_set_grouping(rw_platform *platform, const char *rule, rw_error *error);

/* The cost of one update of this forecaster. */
double rw_platform_forecast_ns(const rw_platform *platform, const rw_spec *forecaster);

/* machine.c. The costs of a lone message or a packet between two ranks, and of a reduction's step.
 */
typedef struct {
    double latency_ns, send_ns, receive_ns, byte_ns, reduce_ns;
} rw_link;

rw_link rw_machine_link(const rw_machine *machine, bool between_nodes);
uint32_t rw_machine_nodes(const rw_machine *machine, uint32_t ranks);

/* The latency of a whole reduction: within each node, and then between the nodes. */
double rw_machine_reduce_ns(const rw_machine *machine, uint32_t ranks);

/* A run may show only what a lone message and a blocking GVT round cost in all. A platform then has
 * no cost for a packet, and a round of one reduction. This moves the machine's share of such costs
 * to the machine, as is needed before that is replaced. Replays stay the same. */
void rw_platform_apportion(rw_platform *platform);

/* Forgets the machine's nodes and links, for another's to be set. Its speed and noise, and how MPI
 * polls, stay those of the user's runs unless they are set too. */
void rw_platform_leave_machine(rw_platform *platform);

/* Scales the model's and the simulator's costs to a processor with this `reference_ns`, where the
 * present one is known. */
void rw_platform_change_speed(rw_platform *platform, double reference_ns);

/* modes.c. The costs of the simulator's sequential mode, and of its conservative scheduler. */
rw_platform rw_platform_sequential(const rw_platform *platform);
rw_platform rw_platform_conservative(const rw_platform *platform, uint32_t gvt_interval);

/* presets.c. The first is the default. */
size_t rw_preset_count(void);
rw_platform rw_preset(size_t index);

/* A simulator as it usually runs on one machine. */
rw_platform rw_platform_of_simulator(const rw_simulator_type *type);

/* A preset of a machine replaces the platform's machine, and any other preset all of it. Fails,
 * listing the presets, where none has this name. */
bool rw_preset_apply(rw_platform *platform, const char *name, rw_error *error);

/* file.c. A preset by its name, or else a file, changes the parts that it describes. */
bool rw_platform_apply(rw_platform *platform, const char *name_or_path, rw_error *error);

/* The same on the default preset. */
bool rw_platform_load(rw_platform *platform, const char *name_or_path, rw_error *error);
bool rw_platform_from_json(rw_platform *platform, json_t *root, const char *name, rw_error *error);

/* The caller owns the reference. */
json_t *rw_platform_to_json(const rw_platform *platform);

/* Adds the name and the table `figures`, with the source of each. */
void rw_platform_show(rw_output *output, const rw_platform *platform);

#endif
