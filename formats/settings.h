/* What the small JSON files of settings (platforms, configurations) have in common: a `format`
 * and a `version`, keys that are checked so that no misspelling is ignored, and whole writes. */
#ifndef RW_FORMATS_SETTINGS_H
#define RW_FORMATS_SETTINGS_H

#include "common/spec.h"

#include <jansson.h>

/* An object with `format` and `version` set; the caller owns the reference. */
json_t *rw_settings_new(const char *format, int version);

/* `format` and `version` may be left out of a file that a person wrote. Every other key must be
 * among `keys`, a list like "a, b, c". */
bool rw_settings_check(json_t *root, const char *format, int version, const char *keys,
                       rw_error *error);

/* The member named as `param`, within its range; `value` stays where there is none. */
bool rw_settings_get(const json_t *object, const rw_param *param, double *value, rw_error *error);

/* The reverse of that. */
void rw_settings_put(json_t *object, const rw_param *param, double value);

/* The member with this key, which must be text; `buffer` stays where there is none. */
bool rw_settings_text(const json_t *object, const char *key, char *buffer, size_t size,
                      rw_error *error);

/* A number for a file: without a point where it is whole, and null where it is NaN. */
json_t *rw_settings_number(double value);

/* Takes over the reference to `root`, which may be NULL after a failure to allocate. */
bool rw_settings_write(json_t *root, const char *path, rw_error *error);

/* For before long work: refuses a `path` that cannot be written, and unless `force`, one that
 * holds something other than settings of this format. */
bool rw_settings_may_replace(const char *path, const char *format, bool force, rw_error *error);

#endif
