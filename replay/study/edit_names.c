/* The targets of changes to a model, in the user's words. */
#include "common/text.h"
#include "replay/study/edits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool rw_model_names_load(rw_model_names *names, const rw_trace *trace, const rw_graph *graph,
                         rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    *names =
        (rw_model_names){trace, .ends_by_time = graph->vtime[graph->count - 1] >=
                                                0.98 * rw_trace_number(trace, "end", INFINITY)};
    for (uint32_t lp = 0; info->lp_type && lp < info->lps; lp++)
        if (info->lp_type[lp] < info->lps && info->lp_type[lp] >= names->types)
            names->types = info->lp_type[lp] + 1;
    return rw_sites_load(&names->sites, trace, error);
}

void rw_model_names_free(rw_model_names *names) {
    rw_sites_free(&names->sites);
}

static const char *type_name(const rw_model_names *names, uint32_t type, char buffer[RW_LP_NAME]) {
    return type == RW_NO_INDEX ? "all" : rw_trace_type_name(names->trace, type, buffer);
}

/* A type without a name also goes by its number alone. */
static bool find_type(const rw_model_names *names, const char *text, uint32_t *type) {
    char buffer[RW_LP_NAME];
    for (*type = 0; *type < names->types; ++*type) {
        const char *name = type_name(names, *type, buffer);
        if (strcmp(name, text) == 0 || (name == buffer && strcmp(strchr(name, ' ') + 1, text) == 0))
            return true;
    }
    *type = RW_NO_INDEX;
    return strcmp(text, "all") == 0;
}

static bool find_pair(const rw_model_names *names, char *text, rw_edit *edit) {
    bool found = false;
    for (char *colon = strchr(text, ':'); colon && !found; colon = strchr(colon + 1, ':')) {
        *colon = '\0';
        found = find_type(names, text, &edit->source) &&
                find_type(names, colon + 1, &edit->destination);
        *colon = ':';
    }
    edit->source = found ? edit->source : RW_NO_INDEX;
    return found;
}

static bool names_site(const rw_site *site, const char *text) {
    const char *place = strrchr(site->name, '(');
    return strcmp(site->name, text) == 0 || (site->function && strcmp(site->function, text) == 0) ||
           (place && strncmp(place + 1, text, strlen(text)) == 0 &&
            strcmp(place + 1 + strlen(text), ")") == 0);
}

static bool find_site(const rw_model_names *names, const char *text, rw_edit *edit,
                      rw_error *error) {
    char valid[600] = "", buffer[RW_LP_NAME];
    size_t matches = 0;
    for (uint32_t i = 0; i < names->sites.count; i++) {
        if (names_site(&names->sites.site[i], text)) {
            rw_append(valid, sizeof valid, "%s%s", matches++ ? ", " : "",
                      names->sites.site[i].name);
            edit->site = i;
        }
    }
    if (matches > 0)
        return matches == 1 ||
               rw_fail_usage(error, "'%.80s' names several sites; choose from: %s", text, valid);
    for (uint32_t type = 0; type < names->types; type++)
        rw_append(valid, sizeof valid, ", %s", type_name(names, type, buffer));
    return rw_fail_usage(
        error, "the trace has no %s '%.80s'; its types are: all%s; %s",
        edit->kind == RW_DELAY ? "site or pair FROM:TO of types" : "type or site", text, valid,
        names->sites.count ? "'rewarp-analyze blame --all' lists its sites" : "it holds no sites");
}

bool rw_edit_parse(rw_edit *edit, rw_edit_kind kind, const char *text, const rw_model_names *names,
                   rw_error *error) {
    char target[RW_TARGET_TEXT], *end = NULL;
    const char *equals = strrchr(text, '=');
    *edit = (rw_edit){kind, equals ? strtod(equals + 1, &end) : NAN, RW_NO_INDEX, RW_NO_INDEX,
                      RW_NO_INDEX};
    if (!equals || end == equals + 1 || *end ||
        !(edit->amount >= 0 && edit->amount <= (kind == RW_SCALE ? 1e6 : 1e100)))
        return rw_fail_usage(
            error, "%s, not '%.80s'",
            kind == RW_SCALE
                ? "--scale takes TYPE=FACTOR or SITE=FACTOR, with a factor from 0 to a million"
                : "--delay takes FROM:TO=TIME or SITE=TIME, with a time of 0 or more",
            text);
    snprintf(target, sizeof target, "%.*s", (int)(equals - text), text);
    if (kind == RW_SCALE ? find_type(names, target, &edit->destination)
                         : find_pair(names, target, edit))
        return true;
    edit->destination = RW_NO_INDEX;
    return find_site(names, target, edit, error);
}

const char *rw_edit_target(const rw_edit *edit, const rw_model_names *names,
                           char buffer[RW_TARGET_TEXT]) {
    char name[RW_LP_NAME];
    buffer[0] = '\0';
    if (edit->site == RW_NO_INDEX && edit->kind == RW_DELAY)
        rw_append(buffer, RW_TARGET_TEXT, "%s:", type_name(names, edit->source, name));
    rw_append(buffer, RW_TARGET_TEXT, "%s",
              edit->site != RW_NO_INDEX ? names->sites.site[edit->site].name
                                        : type_name(names, edit->destination, name));
    return buffer;
}
