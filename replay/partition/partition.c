/* Three rounds. The cuts into ranks race the rules on part of the graph. The leaders race again
 * with groups cut for them. The best of all then race on the whole graph, unless it is large.
 * The winner is taken if it beats blocks in the study's own replays. */
#include "replay/partition/partition.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

enum { RULES = 3, LEADERS = 3, RACE_REPLICATIONS = 3 };
enum { RACE_EVENTS = 300000, RACE_DEPTH = 2, FINAL_RACE_EVENTS = 2500000 };

/* The LPs and channel ends that METIS is given in all the default cuts together. */
#define CUT_BUDGET 8e6

/* A smaller gain does not repay leaving blocks. */
static const double least_speedup = 1.01;

/* The most promising first, since a large graph gets only a few. Further cuts repeat them with
 * other seeds. */
static const rw_recipe rank_recipes[] = {
    RW_USUAL_RECIPE,
    {.urgency = 0},
    {.urgency = 0.7, .bisects = true},
    {.urgency = 0.7, .by_phase = true},
    {.urgency = 1},
    {.urgency = 0, .bisects = true},
    {.urgency = 1, .bisects = true},
    {.urgency = 0.7, .by_phase = true, .bisects = true},
};

static const rw_recipe group_recipes[] = {
    {.urgency = 1, .bisects = true},
    {.urgency = 0, .bisects = true},
};

typedef struct {
    rw_partition *partition;
    const rw_study *study;
    const rw_config *config;
    rw_traffic traffic;
    rw_platform calm; /* the study's without its stalls, whose luck would decide the race */
    rw_study race;
    uint32_t cuts;
    size_t raced; /* candidates */
} search;

/* Takes the candidate over, and drops it where the list has its mapping already. */
static void enter(rw_partition *partition, rw_candidate *candidate) {
    for (size_t i = 0; i < partition->count; i++) {
        if (rw_mapping_equal(&partition->candidates[i].mapping, &candidate->mapping)) {
            rw_mapping_free(&candidate->mapping);
            return;
        }
    }
    partition->candidates[partition->count++] = *candidate;
    partition->tried++;
}

static bool enter_rules(search *s, rw_error *error) {
    const rw_mapping *own = s->study->mapping;
    rw_candidate rules[RULES] = {0};
    bool ok = rw_mapping_by_rule(&rules[0].mapping, own->lps, own->ranks, RW_BLOCKS, error) &&
              rw_mapping_by_rule(&rules[1].mapping, own->lps, own->ranks, RW_DEALT, error) &&
              rw_mapping_copy(&rules[2].mapping, own, error);
    for (size_t i = 0; i < RULES; i++) {
        rw_occupancy occupancy;
        ok = ok && rw_mapping_occupancy(&rules[i].mapping, &occupancy, error);
        if (ok && !occupancy.empty_ranks)
            enter(s->partition, &rules[i]);
        else
            rw_mapping_free(&rules[i].mapping);
    }
    return ok;
}

static bool enter_rank_cuts(search *s, rw_error *error) {
    for (uint32_t i = 0; i < s->cuts; i++) {
        rw_candidate candidate = {.cuts_ranks = true,
                                  .rank_recipe = rank_recipes[i % RW_LENGTH(rank_recipes)]};
        candidate.rank_recipe.seed = (int)((s->study->seed + i) % INT32_MAX);
        if (!rw_cut_ranks(&candidate.mapping, &s->traffic, s->study->mapping->ranks,
                          &candidate.rank_recipe, error))
            return false;
        enter(s->partition, &candidate);
    }
    return true;
}

/* Of the candidates after blocks, and of blocks. */
static bool enter_group_cuts(search *s, rw_error *error) {
    const uint32_t groups = s->config->groups;
    const size_t leaders = s->partition->count;
    if (groups < 2)
        return true;
    for (size_t i = 0; i < leaders * RW_LENGTH(group_recipes) && i < s->cuts; i++) {
        const rw_candidate *leader = &s->partition->candidates[(i + 1) % leaders];
        rw_candidate candidate = *leader;
        rw_occupancy occupancy;
        if (!rw_mapping_occupancy(&leader->mapping, &occupancy, error))
            return false;
        if (occupancy.most_lps <= groups)
            continue;
        candidate.cuts_groups = true;
        candidate.group_recipe = group_recipes[i / leaders];
        if (!rw_mapping_copy(&candidate.mapping, &leader->mapping, error) ||
            !rw_cut_groups(&candidate.mapping, &s->traffic, groups, &candidate.group_recipe,
                           error)) {
            rw_mapping_free(&candidate.mapping);
            return false;
        }
        enter(s->partition, &candidate);
    }
    return true;
}

static bool replay(const rw_study *study, const rw_config *config, rw_candidate *candidates,
                   size_t count, rw_error *error) {
    rw_estimate *estimates = rw_alloc(count, sizeof *estimates, error);
    for (size_t i = 0; estimates && i < count; i++)
        estimates[i] = (rw_estimate){*config, .mapping = &candidates[i].mapping};
    const bool ok = rw_study_agree(study, estimates != NULL, error) && estimates &&
                    rw_study_run(study, estimates, count, error);
    for (size_t i = 0; ok && i < count; i++) {
        candidates[i].estimate = estimates[i];
        candidates[i].estimate.mapping = NULL; /* the candidates move */
    }
    free(estimates);
    return ok;
}

static int compare_seconds(const void *left, const void *right) {
    const rw_candidate *a = left, *b = right;
    return RW_ORDER(a->estimate.seconds.median, b->estimate.seconds.median);
}

/* Blocks stay first, whatever their time. */
static void keep_leaders(rw_partition *partition, size_t leaders) {
    rw_sort(partition->candidates + 1, partition->count - 1, sizeof *partition->candidates,
            compare_seconds);
    while (partition->count > 1 + leaders)
        rw_mapping_free(&partition->candidates[--partition->count].mapping);
}

/* Replays the new candidates, and keeps blocks and the leaders. */
static bool race(search *s, rw_error *error) {
    rw_partition *partition = s->partition;
    if (!replay(&s->race, s->config, partition->candidates + s->raced, partition->count - s->raced,
                error))
        return false;
    keep_leaders(partition, LEADERS);
    s->raced = partition->count;
    return true;
}

static bool race_on_the_whole(search *s, rw_error *error) {
    s->race.graph = s->study->graph;
    s->race.replications = rw_study_replications(s->study);
    s->race.seed++;
    s->raced = 1;
    return race(s, error);
}

static bool choose(search *s, rw_error *error) {
    rw_partition *partition = s->partition;
    rw_candidate *const blocks = partition->candidates;
    if (s->study->graph->count > FINAL_RACE_EVENTS)
        keep_leaders(partition, 1);
    else if (!race_on_the_whole(s, error))
        return false;
    if (!replay(s->study, s->config, blocks, partition->count, error))
        return false;
    partition->chosen = blocks;
    for (const rw_candidate *at = blocks + partition->count - 1; at > blocks; at--)
        if (at->estimate.speedup.median >= least_speedup)
            partition->chosen = at;
    return true;
}

/* So many events that each LP has a few. */
static uint32_t race_events(const rw_graph *graph) {
    return (uint32_t)fmax(RACE_EVENTS, (double)RACE_DEPTH * graph->lps);
}

static bool prepare(search *s, rw_graph *part, rw_error *error) {
    const rw_graph *graph = s->study->graph;
    if (s->study->mapping->ranks > graph->lps)
        return rw_fail(error,
                       "%u ranks are more than the %u LPs, so some would be empty; ask for "
                       "at most %u",
                       s->study->mapping->ranks, graph->lps, graph->lps);
    if (!rw_traffic_build(&s->traffic, graph, graph->count, s->study->platform, error) ||
        !rw_graph_middle(part, graph, race_events(graph), error))
        return false;
    const double size = (double)s->traffic.first[graph->lps] + graph->lps;
    s->cuts = s->cuts ? s->cuts : (uint32_t)fmin(ceil(CUT_BUDGET / size), RW_DEFAULT_CUTS);
    s->race.graph = part->count ? part : graph;
    s->race.replications = RACE_REPLICATIONS;
    s->race.seed++;
    s->calm = *s->study->platform;
    s->calm.machine.stall_interval_ns = 0;
    s->race.platform = &s->calm;
    s->partition->candidates = rw_alloc(RULES + LEADERS + s->cuts, sizeof(rw_candidate), error);
    return s->partition->candidates != NULL;
}

bool rw_partition_find(rw_partition *partition, const rw_study *study, const rw_config *config,
                       uint32_t cuts, rw_error *error) {
    *partition = (rw_partition){0};
    search s = {partition, study, config, .race = *study, .cuts = cuts};
    rw_graph part = {0};
    const bool cut =
        prepare(&s, &part, error) && enter_rules(&s, error) && enter_rank_cuts(&s, error);
    const bool ok = rw_study_agree(study, cut, error) && cut && race(&s, error) &&
                    rw_study_agree(study, enter_group_cuts(&s, error), error) && race(&s, error) &&
                    choose(&s, error);
    rw_graph_free(&part);
    rw_traffic_free(&s.traffic);
    return ok;
}

void rw_partition_free(rw_partition *partition) {
    for (size_t i = 0; i < partition->count; i++)
        rw_mapping_free(&partition->candidates[i].mapping);
    free(partition->candidates);
    *partition = (rw_partition){0};
}

static bool cut_again(rw_mapping *mapping, const rw_study *study, const rw_candidate *like,
                      uint32_t events, rw_error *error) {
    rw_traffic traffic;
    const bool ok =
        rw_traffic_build(&traffic, study->graph, events, study->platform, error) &&
        (like->cuts_ranks
             ? rw_cut_ranks(mapping, &traffic, like->mapping.ranks, &like->rank_recipe, error)
             : rw_mapping_copy(mapping, &like->mapping, error)) &&
        (!like->cuts_groups ||
         rw_cut_groups(mapping, &traffic, like->mapping.groups, &like->group_recipe, error));
    rw_traffic_free(&traffic);
    return ok;
}

bool rw_partition_hold_out(const rw_study *study, const rw_candidate *candidate,
                           const rw_mapping *rival, double *speedup, rw_error *error) {
    const rw_graph *graph = study->graph;
    const uint32_t half = graph->count / 2, most = race_events(graph);
    *speedup = NAN;
    if (!half || (!candidate->cuts_ranks && !candidate->cuts_groups))
        return true;
    rw_graph unseen = {0};
    rw_candidate pair[2] = {{.mapping = *rival}};
    rw_study later = *study;
    later.graph = &unseen;
    later.replications = RACE_REPLICATIONS;
    const bool ready = rw_graph_slice(&unseen, graph, half, half < most ? half : most, error) &&
                       cut_again(&pair[1].mapping, study, candidate, half, error);
    const bool ok = rw_study_agree(study, ready, error) &&
                    replay(&later, &candidate->estimate.config, pair, 2, error);
    *speedup = pair[1].estimate.speedup.median;
    rw_mapping_free(&pair[1].mapping);
    rw_graph_free(&unseen);
    return ok;
}

const char *rw_candidate_describe(const rw_candidate *candidate, char buffer[RW_CANDIDATE_TEXT]) {
    const rw_recipe *recipe = &candidate->rank_recipe;
    snprintf(buffer, RW_CANDIDATE_TEXT, "%s", candidate->mapping.name);
    if (candidate->cuts_ranks)
        rw_append(buffer, RW_CANDIDATE_TEXT, " %s by %s%s", recipe->bisects ? "bisection" : "k-way",
                  recipe->urgency == 0   ? "messages"
                  : recipe->urgency == 1 ? "lookahead"
                                         : "messages and lookahead",
                  recipe->by_phase ? ", in phases" : "");
    if (candidate->cuts_groups)
        rw_append(buffer, RW_CANDIDATE_TEXT, ", groups cut");
    return buffer;
}
