#include "replay/graph/mapping.h"

#include "common/memory.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

static const char *const rule_names[] = {[RW_BLOCKS] = "block", [RW_DEALT] = "round-robin"};

static rw_mapping_rule rule_named(const char *name) {
    return name && strcmp(name, rule_names[RW_DEALT]) == 0 ? RW_DEALT : RW_BLOCKS;
}

bool rw_mapping_is_file(const char *how) {
    return how && strcmp(how, rule_names[rule_named(how)]) != 0;
}

/* A rank costs memory and time even where it has no LP. */
static bool check_ranks(uint32_t lps, uint32_t ranks, rw_error *error) {
    enum { MOST_RANKS_OF_FEW_LPS = 1 << 16 };
    return ranks <= lps || ranks <= MOST_RANKS_OF_FEW_LPS ||
           rw_fail(error, "%u ranks are too many for %u LPs; the limit is %d, or one for each LP",
                   ranks, lps, MOST_RANKS_OF_FEW_LPS);
}

bool rw_mapping_by_rule(rw_mapping *mapping, uint32_t lps, uint32_t ranks, rw_mapping_rule rule,
                        rw_error *error) {
    uint32_t *lp_rank =
        check_ranks(lps, ranks, error) ? rw_alloc(lps, sizeof *lp_rank, error) : NULL;
    for (uint32_t lp = 0; lp_rank && lp < lps; lp++)
        lp_rank[lp] = rule == RW_DEALT ? lp % ranks : (uint32_t)((uint64_t)lp * ranks / lps);
    *mapping =
        lp_rank ? (rw_mapping){lps, ranks, lp_rank, .name = rule_names[rule]} : (rw_mapping){0};
    return lp_rank != NULL;
}

static uint32_t *copy_of(const uint32_t *by_lp, uint32_t lps, rw_error *error) {
    uint32_t *copy = rw_alloc(lps, sizeof *copy, error);
    return copy ? memcpy(copy, by_lp, lps * sizeof *copy) : NULL;
}

bool rw_mapping_copy(rw_mapping *to, const rw_mapping *from, rw_error *error) {
    *to = *from;
    to->lp_rank = copy_of(from->lp_rank, from->lps, error);
    to->lp_group = from->lp_group ? copy_of(from->lp_group, from->lps, error) : NULL;
    to->lp_number = from->lp_number ? copy_of(from->lp_number, from->lps, error) : NULL;
    if (!to->lp_rank || (from->lp_group && !to->lp_group) || (from->lp_number && !to->lp_number))
        rw_mapping_free(to);
    return to->lp_rank != NULL;
}

uint32_t rw_lp_number(const rw_trace *trace, uint32_t lp) {
    char *const *names = rw_trace_about(trace)->lp_names;
    uint64_t number;
    return names && rw_parse_count(names[lp], &number) && number < RW_NO_INDEX ? (uint32_t)number
                                                                               : lp;
}

static uint32_t block_of(uint32_t number, uint32_t count, uint32_t ranks) {
    const uint32_t size = count / ranks, in_larger = count % ranks * (size + 1);
    return number < in_larger || size == 0 ? number / (size + 1)
                                           : count % ranks + (number - in_larger) / size;
}

/* Applies the mapping's rule to the model's numbers. */
static void follow_model(rw_mapping *mapping) {
    const uint32_t model = mapping->model_lps, ranks = mapping->ranks;
    const bool dealt = rule_named(mapping->name) == RW_DEALT;
    uint32_t all = model;
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        all = mapping->lp_number[lp] < all ? all : mapping->lp_number[lp] + 1;
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        const uint32_t number = mapping->lp_number[lp];
        mapping->lp_rank[lp] = number >= model ? block_of(number - model, all - model, ranks)
                               : dealt         ? number % ranks
                                               : block_of(number, model, ranks);
    }
}

bool rw_mapping_rescale(rw_mapping *to, const rw_mapping *from, uint32_t ranks, rw_error *error) {
    if (ranks == from->ranks)
        return rw_mapping_copy(to, from, error);
    if (!rw_mapping_by_rule(to, from->lps, ranks, rule_named(from->name), error))
        return false;
    if (!from->model_lps)
        return true;
    to->model_lps = from->model_lps;
    to->lp_number = copy_of(from->lp_number, from->lps, error);
    if (to->lp_number)
        follow_model(to);
    else
        rw_mapping_free(to);
    return to->lp_rank != NULL;
}

static bool same_array(const uint32_t *a, const uint32_t *b, uint32_t count) {
    return a && b ? memcmp(a, b, count * sizeof *a) == 0 : a == b;
}

bool rw_mapping_equal(const rw_mapping *a, const rw_mapping *b) {
    return a->lps == b->lps && a->ranks == b->ranks && a->groups == b->groups &&
           same_array(a->lp_rank, b->lp_rank, a->lps) &&
           (!a->groups || same_array(a->lp_group, b->lp_group, a->lps));
}

static bool make_by_rule(rw_mapping *mapping, rw_trace *trace, uint32_t ranks, const char *how,
                         rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    if (ranks == 0 && info->ranks == 0)
        rw_note(rw_trace_notes(trace), "the trace does not say how many ranks ran it; taking 2 "
                                       "(change that with --ranks)");
    if (ranks == 0)
        ranks = info->ranks ? info->ranks : 2;
    if (!rw_mapping_by_rule(mapping, info->lps, ranks, rule_named(how), error))
        return false;
    if (!how && info->ranks == ranks && !same_array(mapping->lp_rank, info->lp_rank, info->lps)) {
        memcpy(mapping->lp_rank, info->lp_rank, info->lps * sizeof *info->lp_rank);
        mapping->name = "recorded";
    }
    return true;
}

/* A file whose ranks only spell a rule out goes by the rule's name. */
static bool name_after_rule(rw_mapping *mapping, rw_error *error) {
    for (rw_mapping_rule rule = RW_BLOCKS; rule <= RW_DEALT; rule++) {
        rw_mapping ruled;
        if (!rw_mapping_by_rule(&ruled, mapping->lps, mapping->ranks, rule, error))
            return false;
        if (rw_mapping_is_file(mapping->name) &&
            same_array(mapping->lp_rank, ruled.lp_rank, mapping->lps))
            mapping->name = ruled.name;
        rw_mapping_free(&ruled);
    }
    return true;
}

static bool make_from_file(rw_mapping *mapping, rw_trace *trace, uint32_t ranks, const char *path,
                           rw_error *error) {
    if (!rw_mapping_read_for_trace(mapping, path, trace, error))
        return false;
    if (ranks && mapping->ranks > ranks)
        return rw_fail(error, "%s: the file uses %u ranks, but --ranks is %u; leave --ranks out",
                       path, mapping->ranks, ranks);
    mapping->ranks = ranks ? ranks : mapping->ranks;
    return name_after_rule(mapping, error);
}

static bool take_recorded_groups(rw_mapping *mapping, const rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    const double groups = rw_trace_number(trace, "groups", 0);
    if (mapping->lp_group || !info->lp_group || info->ranks != mapping->ranks ||
        !(groups >= 1 && groups < 0x1p31) ||
        !same_array(info->lp_rank, mapping->lp_rank, mapping->lps))
        return true;
    mapping->groups = (uint32_t)groups;
    mapping->lp_group = copy_of(info->lp_group, mapping->lps, error);
    return mapping->lp_group != NULL;
}

bool rw_mapping_make(rw_mapping *mapping, rw_trace *trace, uint32_t ranks, const char *how,
                     rw_error *error) {
    const bool from_file = rw_mapping_is_file(how);
    if (!(from_file ? make_from_file : make_by_rule)(mapping, trace, ranks, how, error) ||
        !take_recorded_groups(mapping, trace, error)) {
        rw_mapping_free(mapping);
        return false;
    }
    rw_mapping_note_empty_ranks(mapping, from_file ? how : NULL, rw_trace_notes(trace));
    return true;
}

bool rw_mapping_make_for_model(rw_mapping *mapping, rw_trace *trace, uint32_t ranks,
                               const char *how, uint32_t model_lps, rw_error *error) {
    if (!rw_mapping_make(mapping, trace, ranks, how, error))
        return false;
    if (!model_lps)
        return true;
    mapping->model_lps = model_lps;
    mapping->lp_number = rw_alloc(mapping->lps, sizeof *mapping->lp_number, error);
    if (!mapping->lp_number) {
        rw_mapping_free(mapping);
        return false;
    }
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        mapping->lp_number[lp] = rw_lp_number(trace, lp);
    if (!rw_mapping_is_file(how) && (how || rw_trace_about(trace)->ranks != mapping->ranks))
        follow_model(mapping);
    return true;
}

void rw_mapping_free(rw_mapping *mapping) {
    free(mapping->lp_number);
    free(mapping->lp_rank);
    free(mapping->lp_group);
    *mapping = (rw_mapping){0};
}

bool rw_mapping_occupancy(const rw_mapping *mapping, rw_occupancy *occupancy, rw_error *error) {
    uint32_t *lps = rw_alloc(mapping->ranks, sizeof *lps, error);
    *occupancy = (rw_occupancy){.first_empty = RW_NO_INDEX};
    if (!lps)
        return false;
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        lps[mapping->lp_rank[lp]]++;
    for (uint32_t rank = 0; rank < mapping->ranks; rank++) {
        occupancy->most_lps = lps[rank] > occupancy->most_lps ? lps[rank] : occupancy->most_lps;
        if (lps[rank] == 0 && occupancy->empty_ranks++ == 0)
            occupancy->first_empty = rank;
    }
    free(lps);
    return true;
}

void rw_mapping_note_empty_ranks(const rw_mapping *mapping, const char *path, rw_notes *notes) {
    rw_occupancy occupancy;
    rw_error no_memory; /* then there is no note */
    if (mapping->ranks > mapping->lps)
        rw_note(notes, "there are %u ranks for %u LPs, so some ranks have no work", mapping->ranks,
                mapping->lps);
    else if (path && rw_mapping_occupancy(mapping, &occupancy, &no_memory) && occupancy.empty_ranks)
        rw_note(notes,
                "%s: rank %u is empty: the file gives it no LP, so only %u of the %u ranks have "
                "work; ranks are numbered from 0, without gaps",
                path, occupancy.first_empty, mapping->ranks - occupancy.empty_ranks,
                mapping->ranks);
}

bool rw_mapping_find_grouping(const rw_mapping *mapping, int *rule, rw_error *error) {
    uint32_t *last = rw_alloc(mapping->ranks, sizeof *last, error); /* each rank's group, plus 1 */
    if (!last)
        return false;
    uint64_t stays = 0, wraps = 0;
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        uint32_t *before = &last[mapping->lp_rank[lp]];
        stays += *before == mapping->lp_group[lp] + 1;
        wraps += *before > mapping->lp_group[lp] + 1;
        *before = mapping->lp_group[lp] + 1;
    }
    free(last);
    if (mapping->groups > 1 && stays != wraps)
        *rule = wraps > stays ? RW_DEALT : RW_BLOCKS;
    return true;
}
