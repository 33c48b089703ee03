#include "common/spec.h"

#include "common/memory.h"
#include "common/plugin.h"
#include "common/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

rw_spec rw_spec_default(const rw_kind *kind) {
    rw_spec spec = {.kind = kind};
    for (size_t i = 0; i < kind->param_count; i++)
        spec.value[i] = kind->params[i].fallback;
    return spec;
}

rw_spec rw_spec_named(const rw_catalog *catalog, const char *name) {
    size_t i = 0;
    while (i + 1 < catalog->count && strcmp(catalog->kinds[i]->name, name) != 0)
        i++;
    return rw_spec_default(catalog->kinds[i]);
}

bool rw_spec_equal(const rw_spec *a, const rw_spec *b) {
    bool equal = a->kind == b->kind;
    for (size_t i = 0; equal && i < a->kind->param_count; i++)
        equal = a->value[i] == b->value[i] || (isnan(a->value[i]) && isnan(b->value[i]));
    return equal;
}

void rw_spec_set(rw_spec *spec, size_t param, double value) {
    spec->value[param] = value;
    spec->given |= 1U << param;
}

bool rw_spec_list_add(rw_spec_list *list, const rw_spec *spec, rw_error *error) {
    if (!RW_RESERVE(list->items, list->capacity, list->count + 1, error))
        return false;
    list->items[list->count++] = *spec;
    return true;
}

void rw_spec_list_free(rw_spec_list *list) {
    free(list->items);
    *list = (rw_spec_list){0};
}

size_t rw_param_choice_count(const rw_param *param) {
    size_t count = 1;
    for (const char *at = param->choices; *at; at++)
        count += *at == '|';
    return count;
}

bool rw_spec_is_free(const rw_spec *spec, size_t param) {
    return !(spec->given >> param & 1) && spec->kind->params[param].tune_max > 0;
}

double rw_param_at(const rw_param *param, double position) {
    const double low = param->tune_min, high = param->tune_max;
    position = fmin(fmax(position, 0), 1);
    return low > 0 ? low * pow(high / low, position) : low + (high - low) * position;
}

double rw_param_position(const rw_param *param, double value) {
    const double low = param->tune_min, high = param->tune_max;
    const double position =
        low > 0 ? log(value / low) / log(high / low) : (value - low) / (high - low);
    return isfinite(position) ? position : 0.5;
}

double rw_param_round(const rw_param *param, double value) {
    return param->type == RW_PARAM_REAL ? rw_round_digits(value, 2) : round(value);
}

const char *rw_param_format(const rw_param *param, double value, char buffer[RW_SPEC_TEXT]) {
    if (isnan(value)) {
        snprintf(buffer, RW_SPEC_TEXT, "auto");
        return buffer;
    }
    if (param->type != RW_PARAM_CHOICE)
        return rw_format_real(value, buffer);
    const char *at = param->choices;
    for (size_t i = 0; i < (size_t)value; i++)
        at += strcspn(at, "|") + 1;
    snprintf(buffer, RW_SPEC_TEXT, "%.*s", (int)strcspn(at, "|"), at);
    return buffer;
}

const char *rw_param_range(const rw_param *param, char buffer[RW_SPEC_TEXT]) {
    const char *noun = param->type == RW_PARAM_INTEGER ? "a whole number" : "a number";
    if (param->type == RW_PARAM_CHOICE)
        snprintf(buffer, RW_SPEC_TEXT, "%s", param->choices);
    else if (isinf(param->max))
        snprintf(buffer, RW_SPEC_TEXT, "%s, at least %.10g", noun, param->min);
    else
        snprintf(buffer, RW_SPEC_TEXT, "%s from %.10g to %.10g", noun, param->min, param->max);
    return buffer;
}

static const char *format_as(const char *name, const rw_spec *spec, char buffer[RW_SPEC_TEXT]) {
    snprintf(buffer, RW_SPEC_TEXT, "%s", name);
    char separator = ':';
    for (size_t i = 0; i < spec->kind->param_count; i++) {
        if (!(spec->given >> i & 1))
            continue;
        const rw_param *param = &spec->kind->params[i];
        char value[RW_SPEC_TEXT];
        rw_append(buffer, RW_SPEC_TEXT, "%c%s=%s", separator, param->name,
                  rw_param_format(param, spec->value[i], value));
        separator = ',';
    }
    return buffer;
}

const char *rw_spec_format(const rw_spec *spec, char buffer[RW_SPEC_TEXT]) {
    return format_as(spec->kind->name, spec, buffer);
}

const char *rw_spec_argument(const rw_spec *spec, char buffer[RW_SPEC_TEXT]) {
    const char *path = rw_plugin_path(spec->kind);
    return format_as(path ? path : spec->kind->name, spec, buffer);
}

static char *trim(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    for (size_t n = strlen(text); n && isspace((unsigned char)text[n - 1]); n--)
        text[n - 1] = '\0';
    return text;
}

static bool find_param(const rw_kind *kind, const char *name, size_t *index, rw_error *error) {
    char valid[512] = "";
    for (*index = 0; *index < kind->param_count; ++*index) {
        if (strcasecmp(kind->params[*index].name, name) == 0)
            return true;
        rw_append(valid, sizeof valid, "%s%s", *index ? ", " : "", kind->params[*index].name);
    }
    return rw_fail_usage(error, "%s has no parameter '%s'; it takes %s%s", kind->name, name,
                         *valid ? "these: " : "none", valid);
}

bool rw_param_parse(const rw_param *param, const char *text, double *value) {
    if (isnan(param->fallback) && strcasecmp(text, "auto") == 0) {
        *value = NAN;
        return true;
    }
    if (param->type != RW_PARAM_CHOICE)
        return rw_parse_real(text, value) && isfinite(*value) && *value >= param->min &&
               *value <= param->max && (param->type == RW_PARAM_REAL || *value == floor(*value));
    for (size_t i = 0; i < rw_param_choice_count(param); i++) {
        char choice[RW_SPEC_TEXT];
        *value = (double)i;
        if (strcasecmp(rw_param_format(param, *value, choice), text) == 0)
            return true;
    }
    return false;
}

/* Multiplies the specs in `list` by the alternatives of one "key=a/b/c". */
static bool apply_assignment(rw_spec_list *list, char *assignment, rw_error *error) {
    const rw_kind *kind = list->items[0].kind;
    const char *key = trim(strsep(&assignment, "="));
    size_t index;
    if (!find_param(kind, key, &index, error))
        return false;
    if (!assignment)
        return rw_fail_usage(error, "%s: write %s=VALUE", kind->name, key);
    if (list->items[0].given >> index & 1)
        return rw_fail_usage(error, "%s: %s is given twice", kind->name, key);

    const size_t before = list->count;
    for (size_t first = 0; assignment; first += before) {
        const char *text = trim(strsep(&assignment, "/"));
        char range[RW_SPEC_TEXT];
        double value;
        if (!rw_param_parse(&kind->params[index], text, &value))
            return rw_fail_usage(error, "%s: %s must be %s, not '%s'", kind->name, key,
                                 rw_param_range(&kind->params[index], range), text);
        if (first + before > RW_MAX_EXPANSION)
            return rw_fail_usage(error, "%s: more than %d combinations; give fewer values",
                                 kind->name, RW_MAX_EXPANSION);
        if (!RW_RESERVE(list->items, list->capacity, first + before, error))
            return false;
        list->count = first + before;
        for (size_t i = 0; i < before; i++) {
            list->items[first + i] = list->items[i];
            rw_spec_set(&list->items[first + i], index, value);
        }
    }
    return true;
}

static bool expand_in_place(const rw_catalog *catalog, char *text, rw_spec_list *list,
                            rw_error *error) {
    const rw_kind *kind = rw_catalog_find(catalog, trim(strsep(&text, ":")), error);
    if (!kind)
        return false;
    const rw_spec spec = rw_spec_default(kind);
    bool ok = rw_spec_list_add(list, &spec, error);
    while (ok && text) {
        char *assignment = trim(strsep(&text, ","));
        ok = !*assignment || apply_assignment(list, assignment, error);
    }
    return ok;
}

bool rw_spec_expand(const rw_catalog *catalog, const char *text, rw_spec_list *list,
                    rw_error *error) {
    rw_spec_list specs = {0};
    char *copy = rw_strdup(text, error);
    bool ok = copy && expand_in_place(catalog, copy, &specs, error);
    for (size_t i = 0; ok && i < specs.count; i++)
        ok = rw_spec_list_add(list, &specs.items[i], error);
    rw_spec_list_free(&specs);
    free(copy);
    return ok;
}

bool rw_spec_parse(const rw_catalog *catalog, const char *text, rw_spec *spec, rw_error *error) {
    rw_spec_list specs = {0};
    bool ok = rw_spec_expand(catalog, text, &specs, error);
    if (ok && specs.count != 1)
        ok = rw_fail_usage(error, "'%s': give one value for each parameter here", text);
    if (ok)
        *spec = specs.items[0];
    rw_spec_list_free(&specs);
    return ok;
}

bool rw_spec_override(const rw_catalog *catalog, const char *text, rw_spec *spec, rw_error *error) {
    const rw_spec before = *spec;
    if (!rw_spec_parse(catalog, text, spec, error))
        return false;
    if (spec->kind == before.kind && rw_plugin_path(spec->kind))
        for (size_t i = 0; i < spec->kind->param_count; i++)
            if ((before.given & ~spec->given) >> i & 1)
                rw_spec_set(spec, i, before.value[i]);
    return true;
}

void rw_catalog_help(const rw_catalog *catalog, const char *title, FILE *stream) {
    fprintf(stream, "\n%s:\n", title);
    const rw_kind *kind;
    for (size_t i = 0; (kind = rw_catalog_at(catalog, i)); i++) {
        fprintf(stream, "  %-16s %s\n", kind->name, kind->help);
        for (size_t j = 0; j < kind->param_count; j++) {
            const rw_param *param = &kind->params[j];
            char fallback[RW_SPEC_TEXT], range[RW_SPEC_TEXT];
            fprintf(stream, "      %s=%s: %s (%s)\n", param->name,
                    rw_param_format(param, param->fallback, fallback), param->help,
                    rw_param_range(param, range));
        }
    }
}
