/* The keys of a ROSS run's trace; docs/trace-format.md explains them. */
#include "sims/ross/link/link.h"

void rw_ross_set_json(rewarp_recorder *recorder, const char *key, const json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    if (text)
        rewarp_record_set_json(recorder, key, text);
    free(text);
}

static void describe_policy(rewarp_recorder *recorder) {
    const rw_config *config = &rw_ross.settings.config;
    char text[RW_SPEC_TEXT];
    rw_spec_format(&config->policy, text);
    if (rw_policy_is_none(&config->policy) && g_tw_max_opt_lookahead != ULLONG_MAX)
        snprintf(text, sizeof text, "early-gvt:size=%llu", g_tw_max_opt_lookahead);
    rewarp_record_set_text(recorder, "policy", rw_ross_is_optimistic() ? text : "none");
    if (rw_ross.observer.pacer.throttle && rw_policy_forecasts(&config->policy))
        rewarp_record_set_text(recorder, "forecaster", rw_spec_format(&config->forecaster, text));
}

void rw_ross_describe_run(rewarp_recorder *recorder) {
    char model[RW_MODEL_NAME];
    rw_ross_name_model(model);
    const rw_stretch stretch = rw_ross.settings.stretch;
    rewarp_record_set_text(recorder, "simulator", "ROSS");
    rewarp_record_set_text(recorder, "simulator_version", ROSS_VERSION);
    rw_ross_set_json(recorder, "remapped", json_boolean(rw_ross.remapped));
    rewarp_record_set_text(recorder, "kind", "timewarp");
    rewarp_record_set_text(recorder, "model", model);
    rw_ross_set_json(recorder, "arguments", rw_ross.arguments);
    rw_ross_set_json(recorder, "lp_types", rw_ross.roster.type_names);
    rw_ross_set_json(recorder, "sequential",
                     json_boolean(g_tw_synchronization_protocol == SEQUENTIAL));
    rw_ross_set_json(recorder, "fixed_groups", json_boolean(rw_ross.fixed_groups));
    rw_ross_set_json(recorder, "fixed_counts", json_boolean(rw_ross.fixed_counts));
    describe_policy(recorder);
    rewarp_record_set_text(recorder, "cancellation", "aggressive");
    rewarp_record_set_integer(recorder, "synch", g_tw_synchronization_protocol);
    rewarp_record_set_integer(recorder, "batch", g_tw_mblock);
    rewarp_record_set_integer(recorder, "gvt_interval", g_tw_gvt_interval);
    rewarp_record_set_integer(recorder, "groups", rw_ross.groups);
    rewarp_record_set_text(recorder, "movable",
                           rw_ross.immovable.status == RW_OK ? "yes" : rw_ross.immovable.message);
    rewarp_record_set_integer(recorder, "event_buffers", rw_ross.event_buffers);
    rewarp_record_set_integer(recorder, "event_bytes", (int64_t)(sizeof(tw_event) + g_tw_msg_sz));
    rewarp_record_set_integer(recorder, "extramem", g_tw_events_per_pe_extra);
    rewarp_record_set_real(recorder, "end", g_tw_ts_end);
    rewarp_record_set_real(recorder, "lookahead", g_tw_lookahead);
    rewarp_record_set_real(recorder, "clock_ns", rw_ross.observer.pacer.costs.clock_ns);
    if (isfinite(stretch.from))
        rewarp_record_set_real(recorder, "stretch_from", stretch.from);
    if (isfinite(stretch.until))
        rewarp_record_set_real(recorder, "stretch_until", stretch.until);
}

void rw_ross_describe_result(rewarp_recorder *recorder) {
    const rw_ross_tally *tally = &rw_ross.observer.tally;
    tw_wtime wall;
    tw_wall_sub(&wall, &g_tw_pe->end_time, &g_tw_pe->start_time);
    const double run_seconds = tw_wall_to_double(&wall);
    const double own_seconds =
        *rw_ross.flags.stretch ? rw_seconds(tally->ended - tally->began) : run_seconds;
    double seconds = 0;
    rw_wall in_faults = 0, in_pauses = 0;
    uint64_t antimessages = 0;
    MPI_Reduce(&own_seconds, &seconds, 1, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_ROSS);
    MPI_Reduce(&tally->in_faults, &in_faults, 1, MPI_INT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    MPI_Reduce(&tally->in_pauses, &in_pauses, 1, MPI_INT64_T, MPI_MAX, 0, MPI_COMM_ROSS);
    MPI_Reduce(&tally->antimessages, &antimessages, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    rewarp_record_set_real(recorder, "seconds", seconds);
    rewarp_record_set_real(recorder, "fault_seconds", rw_seconds(in_faults));
    rewarp_record_set_real(recorder, "pause_seconds", rw_seconds(in_pauses));
    rewarp_record_set_integer(recorder, "antimessages", (int64_t)antimessages);
    rewarp_record_set_integer(recorder, "reductions", (int64_t)tally->reductions);
    /* ROSS's millisecond is a thousandth of --clock-rate in cycles, whatever the real rate. */
    if (g_tw_synchronization_protocol == OPTIMISTIC_REALTIME && g_tw_pe->stats.s_total > 0)
        rewarp_record_set_real(recorder, "gvt_timer_ns",
                               1e6 * run_seconds * (double)g_tw_clock_rate /
                                   (double)g_tw_pe->stats.s_total);
}
