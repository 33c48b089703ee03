#include "sims/branching/outcomes.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t lp, clones;
    size_t state_size;
} header;

/* The final states of one site, in a packet. */
typedef struct {
    header head;
    const uint32_t *clone_of; /* NULL with one clone */
    const unsigned char *states;
} final_states;

static bool pack_site(const rw_site *site, size_t branches, rw_packet *packet, rw_error *error) {
    const header head = {site->lp, (uint32_t)site->clones.count, site->clones.items[0]->state_size};
    bool ok = rw_packet_add(packet, &head, sizeof head, error) &&
              (head.clones == 1 ||
               rw_packet_add(packet, site->clone_of, branches * sizeof(uint32_t), error));
    for (size_t c = 0; ok && c < head.clones; c++)
        ok = rw_packet_add(packet, site->clones.items[c]->state, head.state_size, error);
    return ok;
}

static final_states read_site(const rw_packet *packet, size_t *offset, size_t branches) {
    final_states site = {.head = *(const header *)rw_packet_read(packet, offset, sizeof(header))};
    if (site.head.clones > 1)
        site.clone_of = rw_packet_read(packet, offset, branches * sizeof(uint32_t));
    site.states =
        rw_packet_read(packet, offset, site.head.clones * rw_packet_padded(site.head.state_size));
    return site;
}

/* A site holds one LP's state, or in the sequential algorithm those of all. */
static void point_at(const final_states *site, size_t branch, const rw_branch_world *world,
                     bool sequential, const void **states) {
    const size_t clone = site->clone_of ? site->clone_of[branch] : 0;
    const unsigned char *state = site->states + clone * rw_packet_padded(site->head.state_size);
    for (size_t i = 0; i < (sequential ? world->lps : 1); i++)
        states[site->head.lp + i] = state + i * rw_branch_state_stride(world);
}

static bool describe_all(rw_outcomes *outcomes, const rw_branch_world *world,
                         const rw_manager *manager, const rw_packet *packet, rw_error *error) {
    const bool sequential = manager->options->sequential;
    const void **states = rw_alloc(world->lps, sizeof *states, error);
    final_states *cloned = rw_alloc(world->lps, sizeof *cloned, error);
    outcomes->items = rw_alloc(manager->count, sizeof *outcomes->items, error);
    bool ok = states && cloned && outcomes->items;
    size_t cloned_count = 0;
    for (size_t offset = 0; ok && offset < packet->size;) {
        cloned[cloned_count] = read_site(packet, &offset, manager->count);
        point_at(&cloned[cloned_count], 0, world, sequential, states);
        cloned_count += cloned[cloned_count].clone_of != NULL;
    }
    for (size_t b = 0; ok && b < manager->count; b++) {
        for (size_t i = 0; i < cloned_count; i++)
            point_at(&cloned[i], b, world, sequential, states);
        char *text = rw_branch_describe(world, states, error);
        const rw_branch *branch = &manager->live[b];
        ok = text != NULL;
        outcomes->items[outcomes->count++] =
            (rw_branch_outcome){text, branch->probability, branch->id, 1};
    }
    free(cloned);
    free(states);
    return ok;
}

static int compare_probabilities(const rw_branch_outcome *a, const rw_branch_outcome *b) {
    return (a->probability < b->probability) - (a->probability > b->probability);
}

static int by_text(const void *a, const void *b) {
    const rw_branch_outcome *one = a, *other = b;
    int order = strcmp(one->text, other->text);
    if (order == 0)
        order = compare_probabilities(one, other);
    return order ? order : (one->branch > other->branch) - (one->branch < other->branch);
}

static int by_probability(const void *a, const void *b) {
    const int order = compare_probabilities(a, b);
    return order ? order : by_text(a, b);
}

void rw_outcomes_add_up(rw_outcomes *outcomes) {
    if (outcomes->count == 0)
        return;
    rw_branch_outcome *items = outcomes->items;
    qsort(items, outcomes->count, sizeof *items, by_text);
    size_t kept = 0;
    for (size_t i = 1; i < outcomes->count; i++)
        if (strcmp(items[kept].text, items[i].text) == 0) {
            items[kept].probability += items[i].probability;
            items[kept].branches++;
            free(items[i].text);
        } else
            items[++kept] = items[i];
    outcomes->count = kept + 1;
    qsort(items, outcomes->count, sizeof *items, by_probability);
}

bool rw_outcomes_gather(rw_outcomes *outcomes, const rw_branch_world *world,
                        const rw_manager *manager, const rw_cluster *cluster, rw_error *error) {
    *outcomes = (rw_outcomes){0};
    if (manager->count == 0)
        return true;
    rw_packet mine = {0}, all = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < manager->site_count; i++)
        ok = pack_site(&manager->sites[i], manager->count, &mine, error);
    ok = rw_exchange_share(cluster, ok, &mine, &all, error) &&
         describe_all(outcomes, world, manager, &all, error);
    free(mine.data);
    free(all.data);
    if (ok)
        rw_outcomes_add_up(outcomes);
    return rw_cluster_agree(cluster, ok, error);
}

double rw_outcome_probability(const rw_outcomes *outcomes, const char *text) {
    for (size_t i = 0; i < outcomes->count; i++)
        if (strcmp(outcomes->items[i].text, text) == 0)
            return outcomes->items[i].probability;
    return 0;
}

void rw_outcomes_free(rw_outcomes *outcomes) {
    for (size_t i = 0; i < outcomes->count; i++)
        free(outcomes->items[i].text);
    free(outcomes->items);
    *outcomes = (rw_outcomes){0};
}
