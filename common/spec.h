/* Specs of the form name[:key=value,...]. A forecaster, policy or model lists its parameters once;
 * parsing, help, `list` and the tuner's search space all come from that list. */
#ifndef RW_COMMON_SPEC_H
#define RW_COMMON_SPEC_H

#include "common/catalog.h"

enum { RW_SPEC_TEXT = 256, RW_MAX_EXPANSION = 4096 };

typedef struct {
    rw_spec *items;
    size_t count, capacity;
} rw_spec_list;

rw_spec rw_spec_default(const rw_kind *kind);

/* The default spec of a kind that the catalog is known to have. */
rw_spec rw_spec_named(const rw_catalog *catalog, const char *name);

bool rw_spec_equal(const rw_spec *a, const rw_spec *b);
void rw_spec_set(rw_spec *spec, size_t param, double value);

/* An unknown name or a bad parameter is a usage error that lists the valid ones. A plug-in is known
 * by its name or its path once it is loaded; parsing loads nothing. */
bool rw_spec_parse(const rw_catalog *catalog, const char *text, rw_spec *spec, rw_error *error);

/* The same over a configuration's spec. Where that is of the plug-in which `text` names, the
 * parameters that `text` leaves out stay, since the text must name the plug-in to load it. */
bool rw_spec_override(const rw_catalog *catalog, const char *text, rw_spec *spec, rw_error *error);

/* Appends a spec for each combination of the alternatives in "window:size=1/2/4". */
bool rw_spec_expand(const rw_catalog *catalog, const char *text, rw_spec_list *list,
                    rw_error *error);
bool rw_spec_list_add(rw_spec_list *list, const rw_spec *spec, rw_error *error);
void rw_spec_list_free(rw_spec_list *list);

/* The name with the parameters that were set, in a form that parses again. Returns `buffer`. */
const char *rw_spec_format(const rw_spec *spec, char buffer[RW_SPEC_TEXT]);

/* The same for a command line, which names a plug-in by its path. */
const char *rw_spec_argument(const rw_spec *spec, char buffer[RW_SPEC_TEXT]);

/* One value, and the range of values, as a user writes them. Both return `buffer`. */
const char *rw_param_format(const rw_param *param, double value, char buffer[RW_SPEC_TEXT]);
const char *rw_param_range(const rw_param *param, char buffer[RW_SPEC_TEXT]);
size_t rw_param_choice_count(const rw_param *param);

/* For tuners: whether a parameter has a range to search and was not given; its value at a position
 * from 0 to 1 in that range, and the reverse; and a value cut to the digits that a user would
 * write. */
bool rw_spec_is_free(const rw_spec *spec, size_t param);
double rw_param_at(const rw_param *param, double position);
double rw_param_position(const rw_param *param, double value);
double rw_param_round(const rw_param *param, double value);

/* False for text that is no value of this parameter. */
bool rw_param_parse(const rw_param *param, const char *text, double *value);

/* Every kind with its parameters, for --help. */
void rw_catalog_help(const rw_catalog *catalog, const char *title, FILE *stream);

#endif
