#include "sims/common/sim.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "common/text.h"
#include "record/cluster.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Before the run, whose result would otherwise be lost to it. */
static bool check_form(const rw_args *args, rw_error *error) {
    const bool csv = rw_args_has(args, "csv") || rw_args_has(args, "table");
    return !csv || !rw_args_has(args, "json") ||
           rw_fail_usage(error, "give either --json or --csv");
}

bool rw_sim_start(rw_sim *sim, const rw_args *args, rw_error *error) {
    *sim = (rw_sim){.args = args};
    return rw_cluster_start(&sim->cluster, error) && check_form(args, error);
}

bool rw_sim_stop(rw_sim *sim, bool ok, rw_error *error) {
    /* While the signals are caught, so that none cuts the result short. */
    if (ok && (fflush(stdout) != 0 || ferror(stdout)))
        ok = rw_fail(error, "cannot write to standard output: %s", strerror(errno));
    ok = rw_cluster_agree(&sim->cluster, ok, error);
    rw_cluster_stop(&sim->cluster);
    rw_interrupts_release(&sim->interrupts);
    return ok;
}

static bool open_trace(rw_sim *sim, const char *path, const rw_sim_layout *layout,
                       rw_error *error) {
    uint32_t *lp_rank = rw_alloc(layout->lps, sizeof *lp_rank, error);
    for (uint32_t lp = 0; lp_rank && lp < layout->lps; lp++)
        lp_rank[lp] = layout->lp_rank ? layout->lp_rank[lp]
                                      : layout->placement(lp, layout->lps, sim->cluster.ranks);
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = layout->lps;
    options.lp_rank = lp_rank;
    options.lp_names = layout->lp_names;
    options.tables = layout->tables;
    options.replace = rw_args_has(sim->args, "force");
    const bool ok =
        lp_rank && rw_outfile_spare_inputs(path, layout->inputs, RW_LENGTH(layout->inputs), error);
    if (rw_cluster_agree(&sim->cluster, ok, error))
        sim->recorder = rw_record_open(&sim->cluster, path, &options, error);
    free(lp_rank);
    return sim->recorder != NULL;
}

bool rw_sim_begin(rw_sim *sim, const rw_sim_layout *layout, rw_error *error) {
    const char *path = rw_args_text(sim->args, "trace", NULL);
    rw_interrupts_catch(&sim->interrupts);
    return !path || open_trace(sim, path, layout, error);
}

bool rw_sim_restart_trace(rw_sim *sim, const rw_sim_layout *layout, rw_error *error) {
    char *dropped = rw_strdup(rw_record_keep_hdf5(sim->recorder), error);
    bool ok = rw_record_close(&sim->cluster, sim->recorder, error) && dropped;
    sim->recorder = NULL;
    if (ok && sim->cluster.rank == 0 && remove(dropped) != 0)
        ok = rw_fail(error, "%s: cannot remove: %s", dropped, strerror(errno));
    free(dropped);
    return rw_cluster_agree(&sim->cluster, ok, error) &&
           open_trace(sim, rw_args_text(sim->args, "trace", NULL), layout, error);
}

/* mpirun kills its ranks a second after Ctrl-C, which is too soon for a large OTF2 archive. Returns
 * where the trace will be. */
static const char *hurry_if_interrupted(const rw_sim *sim, rewarp_recorder *recorder) {
    bool hurried = sim->cluster.uses_mpi && rw_interrupted(sim->interrupts.flag);
    rw_cluster_merge(&sim->cluster, &hurried, sizeof hurried);
    return hurried ? rw_record_keep_hdf5(recorder) : rw_args_text(sim->args, "trace", NULL);
}

/* The recorder's error comes first, as it may be what stopped the run. */
bool rw_sim_end(rw_sim *sim, bool ok, rw_error *error) {
    rewarp_recorder *recorder = sim->recorder;
    sim->recorder = NULL;
    if (!recorder)
        return ok;
    if (!ok) {
        const char *path = hurry_if_interrupted(sim, recorder);
        rewarp_record_set_text(recorder, "stopped", error->message);
        rw_append(error->message, sizeof error->message, "; the trace so far is in %s", path);
    }
    return rw_record_close(&sim->cluster, recorder, error) && ok;
}

static bool choose(const rw_argument *given, unsigned *chosen, rw_error *error) {
    const char *words = given->option->value_name;
    char valid[128] = "";
    for (*chosen = 0; *words; ++*chosen) {
        const size_t length = strcspn(words, "|");
        if (strncasecmp(given->value, words, length) == 0 && given->value[length] == '\0')
            return true;
        const char *joint = !*valid ? "" : words[length] ? ", " : " or ";
        rw_append(valid, sizeof valid, "%s%.*s", joint, (int)length, words);
        words += length + (words[length] != '\0');
    }
    return rw_fail_usage(error, "--%s is %s, not '%s'", given->option->name, valid, given->value);
}

bool rw_sim_choose(const rw_args *args, const char *name, unsigned *chosen, rw_error *error) {
    for (size_t i = 0; i < args->given_count; i++)
        if (strcmp(args->given[i].option->name, name) == 0 &&
            !choose(&args->given[i], chosen, error))
            return false;
    return true;
}
