/* Numbers for the LPs of an event list, which a file gives by name or by any number. */
#ifndef RW_FORMATS_EVENTS_LP_NAMES_H
#define RW_FORMATS_EVENTS_LP_NAMES_H

#include "formats/events/list.h"

/* A file's LP numbers are kept if at least one in so many is used. */
enum { RW_SPARSEST_LPS = 4 };

/* A zeroed value is an empty set. */
typedef struct {
    json_t *numbers; /* by name */
} rw_lp_names;

/* A number for the name, which holds until rw_lp_names_apply. */
bool rw_lp_names_add(rw_lp_names *names, const char *name, uint32_t *lp, rw_error *error);

/* Renumbers the list's LPs in the natural order of their names (2 before 10, lp2 before lp10), and
 * gives the trace those names, unless they are 0, 1, ... */
bool rw_lp_names_apply(const rw_lp_names *names, rw_event_list *list, rw_trace *trace,
                       rw_error *error);
void rw_lp_names_free(rw_lp_names *names);

/* For a list whose LPs are a simulator's own numbers. They are kept where at least a quarter of
 * those up to the largest occur, so that idle LPs keep their place in a mapping to ranks. */
bool rw_lp_numbers_apply(rw_event_list *list, rw_trace *trace, rw_error *error);

#endif
