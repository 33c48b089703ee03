/* Whether a trace and a run of ROSS are of one model, and on which ranks the run had its LPs. */
#include "common/text.h"
#include "replay/calibrate/places.h"
#include "replay/calibrate/ross.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double factor_between(double a, double b) {
    return fmax(a / b, b / a);
}

/* The trace, divided at the run's number of LPs. */
typedef struct {
    double span;          /* one more than its greatest LP number */
    double events_beyond; /* at LPs that the run's model lacks */
    bool joined;          /* a message passes between those and the others */
} census;

static census take_census(const rw_graph *graph, const rw_trace *trace, double lps) {
    census c = {0};
    uint32_t first_beyond = 0;
    for (uint32_t lp = 0; lp < graph->lps; lp++) {
        c.span = fmax(c.span, rw_lp_number(trace, lp) + 1.0);
        first_beyond += !(rw_lp_number(trace, lp) >= lps);
    }
    for (uint32_t e = 0; first_beyond < graph->lps && e < graph->count; e++) {
        const bool beyond = graph->lp[e] >= first_beyond;
        c.events_beyond += beyond;
        c.joined |= graph->parent[e] != RW_NO_INDEX &&
                    beyond != (graph->lp[graph->parent[e]] >= first_beyond);
    }
    return c;
}

/* The run's events in a unit of virtual time over the trace's, if the run lasted to its end time.
 */
static double relative_rate(const rw_graph *graph, double events, const double *stat) {
    return stat[RW_ROSS_COMMITTED] / stat[RW_ROSS_END_VTIME] /
           (events / graph->vtime[graph->count - 1]);
}

static bool refuse_lps(const double *stat, double span, rw_error *error) {
    const double lps = stat[RW_ROSS_LPS], ranks = stat[RW_ROSS_RANKS];
    char hint[160] = "";
    if (lps == span * ranks)
        snprintf(
            hint, sizeof hint,
            " (PHOLD's --nlp counts the LPs of each rank, so a sequential run needs --nlp=%.0f)",
            lps);
    return rw_fail(error,
                   "the run had %.0f LPs and the trace has %.0f, so they are not of one model; "
                   "record the trace with as many LPs, if need be with an earlier --end%s",
                   lps, span, hint);
}

bool rw_ross_match_model(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats,
                         rw_error *error) {
    const double *stat = stats->value, lps = stat[RW_ROSS_LPS], committed = stat[RW_ROSS_COMMITTED];
    const rw_graph *graph = fit->graph;
    const census c = take_census(graph, trace, lps);
    const double events = graph->count - c.events_beyond, rate = relative_rate(graph, events, stat);
    const bool same_events = factor_between(events, committed) <= 1.01;
    /* ROSS adds an analysis LP for each KP, which sends only to itself. */
    const bool has_analysis_lps =
        !c.joined && events > 0 &&
        (same_events || c.span - lps <= fmax(stat[RW_ROSS_KPS], 16) * 2) &&
        (same_events || !(factor_between(rate, 1) > 1.2) || rate < 1e-3);
    const bool has_idle_lps = same_events || factor_between(rate, 1) <= 1.2 || c.span >= 0.9 * lps;
    if (lps >= RW_NO_INDEX || (c.span > lps && !has_analysis_lps) ||
        (c.span < lps && !has_idle_lps))
        return refuse_lps(stat, c.span, error);
    if (stat[RW_ROSS_RANKS] > (lps > 0 ? lps : c.span))
        return rw_fail(error,
                       "the run had %.0f ranks, more than the model has LPs; give a run and a "
                       "trace of one model",
                       stat[RW_ROSS_RANKS]);
    rw_notes *notes = rw_trace_notes(trace);
    if (c.span > lps)
        rw_note(notes, "the trace's LPs from %.0f on are taken for ROSS's analysis LPs", lps);
    if (!same_events && rate > 1.5)
        rw_note(notes,
                "warning: the run has %.3g times the trace's events in a unit of virtual time; the "
                "fit holds only if both are of one model with the same parameters",
                rate);
    else if (!same_events)
        rw_note(notes,
                "the run committed %.0f events and the trace has %.0f, so they are compared for "
                "each committed event",
                committed, events);
    fit->platform.fitted_to.lps = lps > 0 ? lps : 0;
    fit->platform.real_run.analysis_share = c.events_beyond / graph->count;
    return true;
}

typedef struct {
    const char *how;
    uint32_t lps;
    double remote; /* the events that cross ranks under it, for as many as the run committed */
    double miss;   /* the factor between those and the run's; 1 where the run does not say */
} candidate;

static bool try_mapping(candidate *c, rw_fit *fit, rw_trace *trace, rw_error *error) {
    const rw_graph *graph = fit->graph;
    const rw_real_run *run = &fit->platform.real_run;
    rw_mapping_free(&fit->mapping);
    if (!rw_mapping_make_for_model(&fit->mapping, trace,
                                   rw_mapping_is_file(c->how) ? 0 : (uint32_t)run->ranks, c->how,
                                   c->lps, error))
        return false;
    if (fit->mapping.ranks > run->ranks)
        return rw_fail(error, "the run had %.0f ranks, but %s uses %u; give the run's mapping",
                       run->ranks, c->how, fit->mapping.ranks);
    fit->mapping.ranks = (uint32_t)run->ranks;
    const uint32_t *rank = fit->mapping.lp_rank;
    double crossing = 0, initial = 0;
    for (uint32_t e = 0; e < graph->count; e++) {
        const uint32_t parent = graph->parent[e];
        initial += parent == RW_NO_INDEX;
        crossing += parent != RW_NO_INDEX && rank[graph->lp[e]] != rank[graph->lp[parent]];
    }
    const double scale = run->committed / (graph->count * (1 - run->analysis_share));
    c->remote = crossing * scale;
    /* ROSS also counts initial events that crossed, of which the graph does not know the sender. */
    const double printed = run->remote_events;
    const double nearest = fmin(fmax(printed, c->remote), c->remote + initial);
    const double slack = 10 * fmax(scale, 1);
    c->miss = isnan(printed) ? 1 : factor_between(nearest + slack, printed + slack);
    return true;
}

/* Before 8.1, ROSS prints the ranks times the LPs of rank 0, which is too many for uneven blocks.
 */
static bool choose_rule(candidate *best, rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats,
                        rw_error *error) {
    const bool dealt = stats->mapping == RW_ROSS_ROUND_ROBIN;
    const uint32_t lps = (uint32_t)fit->platform.fitted_to.lps;
    const uint32_t span = rw_lp_number(trace, fit->graph->lps - 1) + 1;
    candidate rules[] = {
        {dealt ? "round-robin" : "block", .lps = lps},
        {"block", .lps = span < lps && lps - span < stats->value[RW_ROSS_RANKS] ? span : lps},
        {dealt ? "block" : "round-robin", .lps = lps}};
    const bool named = dealt || stats->mapping == RW_ROSS_LINEAR;
    for (size_t i = 0; i < (named ? 1 : RW_LENGTH(rules)); i++) {
        if (!try_mapping(&rules[i], fit, trace, error))
            return false;
        if (i == 0 || (rules[i].miss * 1.01 < best->miss && rules[i].miss < 1.2))
            *best = rules[i];
    }
    fit->platform.real_run.fitted[RW_RUN_REMOTE_EVENTS] = best->miss < rules[0].miss;
    if (!dealt && strcmp(best->how, "round-robin") == 0)
        rw_note(rw_trace_notes(trace),
                "the run's remote events are those of a round-robin mapping, "
                "so that is taken for the model's own");
    return true;
}

static bool judge_mapping(const candidate *chosen, const rw_fit *fit, rw_trace *trace, bool given,
                          rw_error *error) {
    const rw_real_run *run = &fit->platform.real_run;
    if (chosen->miss <= 1.2)
        return true;
    char fault[512];
    snprintf(fault, sizeof fault,
             "the run had %.0f remote events, but under the mapping '%.200s' the trace gives %.0f, "
             "so the run had another mapping or model",
             run->remote_events, fit->mapping.name, chosen->remote);
    /* The start of a long run may be unlike the rest. */
    const double limit = run->committed > 2.0 * fit->graph->count ? 4 : 2;
    if (!given && chosen->miss > limit)
        return rw_fail(error,
                       "%s; give each LP's rank with --mapping FILE, or insist with --mapping %s",
                       fault, chosen->how);
    rw_note(rw_trace_notes(trace), "warning: %s; give each LP's rank with --mapping FILE", fault);
    return true;
}

bool rw_ross_find_mapping(rw_fit *fit, rw_trace *trace, const rw_ross_stats *stats, const char *how,
                          rw_error *error) {
    rw_fitted_model *model = &fit->platform.fitted_to;
    candidate chosen = {how, .lps = (uint32_t)model->lps};
    const bool recorded = rw_trace_about(trace)->ranks == stats->value[RW_ROSS_RANKS];
    if (!(how || recorded || choose_rule(&chosen, fit, trace, stats, error)) ||
        !try_mapping(&chosen, fit, trace, error))
        return false;
    /* Another trace of the model lacks this one's own map, and gets blocks. */
    chosen.how = chosen.how ? chosen.how : "block";
    model->lps = chosen.lps;
    rw_places_keep(model, chosen.how, &fit->mapping, trace);
    return judge_mapping(&chosen, fit, trace, how != NULL, error);
}
