#include "formats/settings.h"

#include "common/outfile.h"
#include "common/text.h"
#include "formats/output.h"
#include "formats/text/json.h"

#include <math.h>
#include <string.h>

json_t *rw_settings_new(const char *format, int version) {
    return json_pack("{sssi}", "format", format, "version", version);
}

static bool is_listed(const char *key, const char *list) {
    while (*list) {
        const size_t length = strcspn(list, ",");
        if (length == strlen(key) && strncmp(list, key, length) == 0)
            return true;
        list += length + strspn(list + length, ", ");
    }
    return false;
}

static bool has_format(const json_t *root, const char *format) {
    const char *stated = json_string_value(json_object_get(root, "format"));
    return stated && strcmp(stated, format) == 0;
}

bool rw_settings_check(json_t *root, const char *format, int version, const char *keys,
                       rw_error *error) {
    if (!json_is_object(root) || (json_object_get(root, "format") && !has_format(root, format)))
        return rw_fail(error, "not a %s file; give a JSON object with the keys %s", format, keys);
    const json_t *stated = json_object_get(root, "version");
    if (stated && json_number_value(stated) < 1)
        return rw_fail(error, "'version' must be a number without quotes, such as %d", version);
    if (json_number_value(stated) > version)
        return rw_fail(error, "this release reads version %d of %s files at most; update Rewarp",
                       version, format);
    const char *key;
    json_t *value;
    json_object_foreach(root, key, value) {
        if (!is_listed(key, "format, version") && !is_listed(key, keys))
            return rw_fail(error, "unknown key '%.80s'; choose from: %s", key, keys);
    }
    return true;
}

bool rw_settings_get(const json_t *object, const rw_param *param, double *value, rw_error *error) {
    const json_t *member = json_object_get(object, param->name);
    if (!member)
        return true;
    char number[RW_REAL_TEXT], range[RW_SPEC_TEXT];
    const char *text = json_is_number(member)    ? rw_format_real(json_number_value(member), number)
                       : json_is_boolean(member) ? (json_is_true(member) ? "yes" : "no")
                                                 : json_string_value(member);
    return (text && rw_param_parse(param, text, value)) ||
           rw_fail(error, "'%s' must be %s", param->name, rw_param_range(param, range));
}

void rw_settings_put(json_t *object, const rw_param *param, double value) {
    char text[RW_SPEC_TEXT];
    json_object_set_new(object, param->name,
                        param->type == RW_PARAM_CHOICE
                            ? json_string(rw_param_format(param, value, text))
                            : rw_settings_number(value));
}

bool rw_settings_text(const json_t *object, const char *key, char *buffer, size_t size,
                      rw_error *error) {
    const json_t *member = json_object_get(object, key);
    if (json_is_string(member))
        snprintf(buffer, size, "%s", json_string_value(member));
    return !member || json_is_string(member) || rw_fail(error, "'%s' must be text in quotes", key);
}

json_t *rw_settings_number(double value) {
    const bool whole = value == floor(value) && fabs(value) < 1e15;
    return whole ? json_integer((json_int_t)value) : rw_json_real(value);
}

bool rw_settings_write(json_t *root, const char *path, rw_error *error) {
    if (!root)
        return rw_fail(error, "out of memory while writing %s", path);
    rw_outfile file;
    bool ok = rw_outfile_open(&file, path, true, error);
    if (ok) {
        json_dumpf(root, file.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        fputc('\n', file.stream);
        ok = rw_outfile_commit(&file, error);
    }
    json_decref(root);
    return ok;
}

static bool holds_format(const char *path, const char *format) {
    rw_error no_json;
    json_t *root = rw_json_read(path, NULL, &no_json);
    const bool same = has_format(root, format);
    json_decref(root);
    return same;
}

bool rw_settings_may_replace(const char *path, const char *format, bool force, rw_error *error) {
    return rw_outfile_may_replace(path, format, holds_format, force, error);
}
