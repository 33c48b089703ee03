#include "replay/search/islands.h"

#include "common/memory.h"

#include <stdlib.h>

/* An island is small if a part has this many times its work, which keeps the parts within 2%. */
enum { ISLANDS_A_PART = 50 };

/* An LP without events weighs a little too, so that those spread evenly. */
static double work_of(const rw_traffic *traffic, uint32_t lp) {
    double sum = 1;
    for (size_t phase = 0; phase < RW_PHASES; phase++)
        sum += traffic->work_ns[(size_t)lp * RW_PHASES + phase];
    return sum;
}

typedef struct {
    uint32_t lp, island; /* the second is 0 for a joined LP, and else one more than its own */
    double work;
} member;

static int by_island(const void *left, const void *right) {
    const member *a = left, *b = right;
    const uint64_t x = (uint64_t)a->island << 32 | a->lp, y = (uint64_t)b->island << 32 | b->lp;
    return (x > y) - (x < y);
}

bool rw_islands_set_aside(const rw_traffic *traffic, uint32_t *lps, uint32_t count, uint32_t parts,
                          uint32_t *joined, rw_error *error) {
    member *members = rw_alloc(count, sizeof *members, error);
    if (!members)
        return false;
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        members[i] = (member){lps[i], traffic->island[lps[i]] + 1, work_of(traffic, lps[i])};
        total += members[i].work;
    }
    qsort(members, count, sizeof *members, by_island);
    *joined = 0;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        double work = 0;
        for (; end < count && members[end].island == members[first].island; end++)
            work += members[end].work;
        for (uint32_t i = first; i < end && work * ISLANDS_A_PART * parts > total; i++, ++*joined)
            members[i].island = 0;
    }
    qsort(members, count, sizeof *members, by_island);
    for (uint32_t i = 0; i < count; i++)
        lps[i] = members[i].lp;
    free(members);
    return true;
}

bool rw_islands_deal(const rw_traffic *traffic, const uint32_t *lps, uint32_t count,
                     uint32_t joined, uint32_t parts, uint32_t *lp_part, rw_error *error) {
    double *load = rw_alloc(parts, sizeof *load, error), total = 0;
    if (!load)
        return false;
    for (uint32_t i = 0; i < count; i++)
        total += work_of(traffic, lps[i]);
    for (uint32_t i = 0, part = 0; i < count; i++) {
        const bool starts =
            i == joined || (i > joined && traffic->island[lps[i]] != traffic->island[lps[i - 1]]);
        while (starts && part + 1 < parts && load[part] >= total / parts)
            part++;
        lp_part[lps[i]] = i < joined ? lp_part[lps[i]] : part;
        load[lp_part[lps[i]]] += work_of(traffic, lps[i]);
    }
    free(load);
    return true;
}
