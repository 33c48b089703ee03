/* Series and expected values: our own in tests/data/reference, which make_reference.py wrote, and
 * real ones with R's values in ../shared/reference, where that exists. */
#ifndef RW_TESTS_SUPPORT_REFERENCE_H
#define RW_TESTS_SUPPORT_REFERENCE_H

#include <jansson.h>
#include <math.h>
#include <stdbool.h>

enum { REFERENCE_ROOM = 4096 };

/* The lists of cases in NAME.json, which the caller releases. */
json_t *reference_load(const char *name);

/* Loops over the objects of the list under `key`. */
#define REFERENCE_EACH(item, root, key)                                                            \
    for (size_t item##_at = 0; item##_at < json_array_size(json_object_get(root, key));            \
         item##_at++)                                                                              \
        for (const json_t *(item) = json_array_get(json_object_get(root, key), item##_at); item;   \
             (item) = NULL)

/* NaN, 0 or NULL where the key is absent. */
double reference_number(const json_t *item, const char *key);
size_t reference_count(const json_t *item, const char *key);
const char *reference_name(const json_t *item);

/* A number, a list or a list of rows, flattened. Returns how many there are. */
size_t reference_numbers(const json_t *item, const char *key, double *numbers);

/* The item's series as stored; and differenced and centred as the item says. */
size_t reference_series(const json_t *item, double values[REFERENCE_ROOM]);
size_t reference_prepared(const json_t *item, double values[REFERENCE_ROOM]);

/* The largest |got - want| / max(1, |want|) against the numbers under `key`; NaN where the key is
 * absent or a value is NaN. */
double reference_distance(const json_t *item, const char *key, const double *got);

#define EXPECT_REFERENCE(item, key, got, tolerance)                                                \
    cr_expect_leq(reference_distance(item, key, got), tolerance, "%s of %s is off by %g", key,     \
                  reference_name(item), reference_distance(item, key, got))

#endif
