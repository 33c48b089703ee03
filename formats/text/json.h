/* Reading a JSON file as people save it: in any encoding of formats/text/decoder.h, gzipped or not,
 * with comments and trailing commas. A key that appears twice is refused. */
#ifndef RW_FORMATS_TEXT_JSON_H
#define RW_FORMATS_TEXT_JSON_H

#include "formats/source.h"

#include <jansson.h>

enum { RW_MAX_JSON = 1 << 26 }; /* bytes of a file without its list, and of an item */

/* An object or an array; the caller owns the reference. `notes` may be NULL. */
json_t *rw_json_read(const char *path, rw_notes *notes, rw_error *error);
json_t *rw_json_read_source(rw_source *source, rw_notes *notes, rw_error *error);

/* A list of any length: the file's own value, or the one under `key` in its object. */
typedef struct {
    const char *key;
    /* Borrows the item, and `head`: the file's value as far as the list. */
    bool (*take)(void *context, const json_t *head, json_t *item, rw_error *error);
    void *context;
    bool cut_off; /* set where the file ends too soon; its whole items were taken */
} rw_json_list;

/* Hands over the items one at a time, and returns the file's value with that list empty. */
json_t *rw_json_read_list(rw_source *source, rw_json_list *list, rw_error *error);

#endif
