/* The multisets and annotations that SNAKES writes. Where every token is a black one, they are
 * counts, and a variable stands for one token. Any other token makes the net a coloured one. */
#ifndef RW_FORMATS_PNML_SNAKES_H
#define RW_FORMATS_PNML_SNAKES_H

#include "formats/pnml/reader.h"

/* The element within a label that is SNAKES's and no plain value, or NULL. `label` may be NULL. */
xmlNode *rw_snakes_term(xmlNode *label);

/* The tokens of a term. A <test> or <inhibitor> around an arc's term sets `kind`, which may be
 * NULL for a marking. */
bool rw_snakes_count(rw_pnml_reader *reader, xmlNode *term, rw_net_arc_kind *kind, uint32_t *count);

/* Refuses a place's <type> that could keep a black token out. */
bool rw_snakes_check_type(rw_pnml_reader *reader, const xmlNode *place);

#endif
