/* Sites: the places in a model's source at which it schedules events. A `site` cell holds an
 * arbitrary number, and the run key `sites` lists objects with `id`, `function`, `file` and `line`.
 * Several numbers may name one site, and another build may number it otherwise, so compare sites
 * by name. A recording that was cut off may use numbers that it does not name. */
#ifndef RW_FORMATS_SITES_H
#define RW_FORMATS_SITES_H

#include "common/sorted.h"
#include "formats/trace.h"

enum { RW_SITE_NAME = 192 };

typedef struct {
    const char *function, *file; /* the trace's; NULL where not known */
    uint32_t line;               /* 0 where not known */
    char name[RW_SITE_NAME];     /* "function (file.c:12)", without the file's folder */
} rw_site;

/* The sites that a trace names, in the order of their names. Valid while the trace is open. */
typedef struct {
    uint32_t count;
    rw_site *site;
    uint32_t *id; /* [count]: the lowest number of each */
    uint32_t number_count;
    uint32_t *numbers, *index; /* all of them, ascending; and each one's position in `site` */
} rw_sites;

/* A trace without sites gives none. Freeing a zeroed value does nothing. */
bool rw_sites_load(rw_sites *sites, const rw_trace *trace, rw_error *error);
void rw_sites_free(rw_sites *sites);

/* The position in `sites` of a cell's site; RW_NO_INDEX for one that is not named. */
static inline uint32_t rw_site_index(const rw_sites *sites, uint32_t id) {
    const size_t at = rw_lower_bound_u32(sites->numbers, sites->number_count, id);
    return at < sites->number_count && sites->numbers[at] == id ? sites->index[at] : RW_NO_INDEX;
}

/* The name of a cell's site, which may be written to `buffer`; NULL for a cell of RW_NO_INDEX. */
const char *rw_site_name(const rw_sites *sites, uint32_t id, char buffer[RW_LP_NAME]);

#endif
