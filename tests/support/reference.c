#include "tests/support/reference.h"

#include <stdio.h>
#include <stdlib.h>

static const char *const folders[] = {"tests/data/reference", "../shared/reference"};

json_t *reference_load(const char *name) {
    json_t *files[2], *list;
    for (size_t i = 0; i < 2; i++) {
        char path[256];
        snprintf(path, sizeof path, "%s/%s.json", folders[i], name);
        files[i] = json_load_file(path, 0, NULL);
    }
    if (!files[0])
        abort();
    const char *key;
    json_object_foreach(files[0], key, list)
        json_array_extend(list, json_object_get(files[1], key));
    /* A file may also be one case by itself. */
    if (json_object_get(files[1], "series"))
        json_array_append(json_object_get(files[0], "cases"), files[1]);
    json_decref(files[1]);
    return files[0];
}

double reference_number(const json_t *item, const char *key) {
    const json_t *value = json_object_get(item, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

size_t reference_count(const json_t *item, const char *key) {
    return (size_t)json_integer_value(json_object_get(item, key));
}

const char *reference_name(const json_t *item) {
    const char *name = json_string_value(json_object_get(item, "series"));
    return name ? name : "a step";
}

static size_t flatten(const json_t *value, double *numbers) {
    if (!json_is_array(value)) {
        *numbers = json_is_number(value) ? json_number_value(value) : NAN;
        return 1;
    }
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(value); i++)
        count += flatten(json_array_get(value, i), numbers + count);
    return count;
}

size_t reference_numbers(const json_t *item, const char *key, double *numbers) {
    return flatten(json_object_get(item, key), numbers);
}

size_t reference_series(const json_t *item, double values[REFERENCE_ROOM]) {
    char path[256], line[64];
    FILE *file = NULL;
    for (size_t i = 0; !file && i < 2; i++) {
        snprintf(path, sizeof path, "%s/series/%s.txt", folders[i], reference_name(item));
        file = fopen(path, "r");
    }
    if (!file)
        abort();
    size_t count = 0;
    while (count < REFERENCE_ROOM && fgets(line, sizeof line, file))
        values[count++] = strtod(line, NULL);
    fclose(file);
    return count;
}

size_t reference_prepared(const json_t *item, double values[REFERENCE_ROOM]) {
    size_t count = reference_series(item, values);
    for (size_t d = reference_count(item, "d"); d > 0 && count > 0; d--) {
        count--;
        for (size_t t = 0; t < count; t++)
            values[t] = values[t + 1] - values[t];
    }
    if (json_is_false(json_object_get(item, "centred")))
        return count;
    double sum = 0;
    for (size_t t = 0; t < count; t++)
        sum += values[t];
    for (size_t t = 0; t < count; t++)
        values[t] -= sum / (double)count;
    return count;
}

double reference_distance(const json_t *item, const char *key, const double *got) {
    double want[64], worst = 0;
    const size_t count = reference_numbers(item, key, want);
    for (size_t i = 0; i < count; i++) {
        const double distance = fabs(got[i] - want[i]) / fmax(1, fabs(want[i]));
        if (isnan(distance))
            return NAN;
        worst = fmax(worst, distance);
    }
    return worst;
}
