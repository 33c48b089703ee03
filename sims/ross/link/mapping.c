/* The mapping and the KPs that a run is asked for. */
#include "sims/ross/link/move.h"

#include "sims/ross/placement.h"

/* Where the model leaves its KPs to --nkp, that gives them, and no LP has to be moved for it. */
WRAPPER(void, tw_define_lps, tw_lpid lps, size_t message_bytes) {
    const uint32_t groups = rw_ross.settings.config.groups;
    /* ROSS's round-robin mapping runs only with as many KPs as LPs. */
    rw_ross.fixed_groups = g_tw_nkp != 1 || g_tw_mapping == ROUND_ROBIN;
    if (groups != RW_NO_INDEX) {
        unsigned most = (unsigned)lps;
        MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_UNSIGNED, MPI_MAX, MPI_COMM_ROSS);
        if (!rw_ross.fixed_groups)
            *rw_ross.nkp = groups && groups < most ? groups : most;
    }
    REAL(tw_define_lps)(lps, message_bytes);
}

/* ROSS would give each KP half a megabyte of buffers for tw_output, which most models never use. It
 * gives none in a sequential run. */
WRAPPER(void, tw_init_kps, tw_pe *pe) {
    const tw_synch protocol = g_tw_synchronization_protocol;
    if (rw_ross_has_own_flag())
        g_tw_synchronization_protocol = SEQUENTIAL;
    REAL(tw_init_kps)(pe);
    g_tw_synchronization_protocol = protocol;
}

WRAPPER(tw_out *, tw_kp_grab_output_buffer, tw_kp *kp) {
    if (!kp->output && rw_ross_has_own_flag()) {
        kp->output = tw_calloc(TW_LOC, "tw_out", sizeof(tw_out), 1);
        kp->output->owner = kp;
    }
    return REAL(tw_kp_grab_output_buffer)(kp);
}

static bool read_mapping(rw_mapping *mapping, rw_notes *notes, rw_error *error) {
    const rw_ross_roster *roster = &rw_ross.roster;
    const char *how = rw_ross.flags.mapping;
    if (mapping->lps)
        rw_note(notes, "--rewarp-mapping wins over the mapping of %s", rw_ross.flags.config);
    rw_mapping_free(mapping);
    if (!rw_mapping_is_file(how))
        return rw_mapping_by_rule(mapping, roster->count, tw_nnodes(),
                                  strcmp(how, "block") == 0 ? RW_BLOCKS : RW_DEALT, error);
    return rw_mapping_read(mapping, how, roster->count, (const char *const *)roster->names, notes,
                           error);
}

/* On the first rank. --nkp wins over the configuration, and that over the mapping's file. */
static bool choose_places(rw_ross_placement *placement, bool *changed, rw_notes *notes,
                          rw_error *error) {
    rw_mapping *mapping = &rw_ross.settings.mapping;
    const char *file = *rw_ross.flags.mapping ? rw_ross.flags.mapping : rw_ross.flags.config;
    if (*rw_ross.flags.mapping && !read_mapping(mapping, notes, error))
        return false;
    const uint32_t configured = rw_ross.settings.config.groups;
    const bool applied = configured != RW_NO_INDEX && !rw_ross.fixed_groups;
    *placement = (rw_ross_placement){mapping, tw_nnodes(), .deals = rw_ross_is_codes(),
                                     .model_groups = applied ? configured : (uint32_t)g_tw_nkp};
    placement->groups = configured != RW_NO_INDEX ? configured
                        : mapping->lp_group && (!rw_ross.nkp_given || rw_ross.fixed_groups)
                            ? mapping->groups
                            : placement->model_groups;
    if (placement->groups > rw_ross.roster.count && !mapping->lp_group && configured != RW_NO_INDEX)
        placement->groups = 0;
    if (mapping->lp_group && mapping->groups != placement->groups)
        rw_note(notes, "the run is given other KPs than the %u of %s, so those are not used",
                mapping->groups, file);
    if (mapping->lps && mapping->ranks < placement->ranks)
        rw_note(notes, "%s uses only %u of the %u ranks", file, mapping->ranks, placement->ranks);
    if (rw_ross_place(&rw_ross.roster, placement, changed, error))
        return true;
    rw_error_prefix(error, "%s", file);
    return false;
}

void rw_ross_map_lps(bool records) {
    rw_error error;
    rw_notes notes = {0};
    rw_ross_placement placement = {0};
    bool changed = false;
    rw_ross_require(g_tw_mynode != 0 || choose_places(&placement, &changed, &notes, &error),
                    &error);
    rw_ross_print_notes(&notes);
    rw_ross.remapped = rw_ross.settings.mapping.lps > 0;
    rw_mapping_free(&rw_ross.settings.mapping);
    uint32_t chosen[2] = {changed, placement.groups};
    MPI_Bcast(chosen, 2, MPI_UINT32_T, 0, MPI_COMM_ROSS);
    rw_ross.groups = chosen[1];
    if (!chosen[0] && !records)
        return;
    const bool movable = rw_ross_can_move(&rw_ross.immovable);
    if (!chosen[0])
        return;
    rw_ross_require(movable ||
                        rw_fail(&error, "this model's LPs cannot be given other ranks or KPs: %s",
                                rw_ross.immovable.message),
                    &error);
    rw_ross_move(rw_ross.groups);
}
