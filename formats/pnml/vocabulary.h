/* Which elements and attributes may be passed over. Whatever the reader neither reads nor knows to
 * be without effect could change the net's behaviour, and is refused. */
#ifndef RW_FORMATS_PNML_VOCABULARY_H
#define RW_FORMATS_PNML_VOCABULARY_H

#include "formats/pnml/reader.h"

/* Whether a list of words in lower case, each between spaces, has `text`. "inhibitorArc",
 * "inhibitor-arc" and "isInhibitor" are all "inhibitor". */
bool rw_pnml_among(const char *list, const char *text);

/* Whether this attribute or child of `owner` only draws or describes the net, or has the value at
 * which it does nothing. */
bool rw_pnml_is_inert(rw_pnml_reader *reader, const xmlNode *owner, const char *name);

/* Refuses a label of `element` that holds more than one plain value, or that it has twice. */
bool rw_pnml_check_label(rw_pnml_reader *reader, const xmlNode *element, const char *name);

/* Refuses each attribute and child that is not inert, one of these labels, or one of these parts,
 * into which the caller looks itself. "arc" stands for arcs of every name. */
bool rw_pnml_check_known(rw_pnml_reader *reader, const xmlNode *element, const char *labels,
                         const char *parts);

#endif
