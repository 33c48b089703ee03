/* Fields and cells of a result whose values a trace may not have. */
#ifndef RW_ANALYZE_FIELDS_H
#define RW_ANALYZE_FIELDS_H

#include "formats/output.h"
#include "formats/trace.h"

/* A field that the text leaves out where it is NaN. */
void rw_output_known(rw_output *output, const char *key, const char *label, rw_show show,
                     double value);

/* Likewise a count, which is kept in a double so that NaN can say "not recorded". */
json_t *rw_json_tally(double count);
void rw_output_tally(rw_output *output, const char *key, const char *label, double count);
void rw_table_tally(rw_table *table, double count);

/* An LP's name, or null for RW_NO_INDEX. */
void rw_table_lp(rw_table *table, const rw_trace *trace, uint32_t lp);

/* The name of an LP's type, or null in a trace without types. */
json_t *rw_json_type_of(const rw_trace *trace, uint32_t lp);

/* A member of a result's object; NULL, or 0, where it is not known. */
static inline const char *rw_text_in(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static inline double rw_number_in(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

/* The table `commands`: what to run next on a trace, and what for. Unlike a sentence, a cell is
 * never broken over lines. */
typedef enum { RW_SUGGEST_BLAME = 1, RW_SUGGEST_PROFILE = 2, RW_SUGGEST_TUNE = 4 } rw_suggestion;
void rw_output_suggest(rw_output *output, const rw_trace *trace, unsigned suggestions);

#endif
