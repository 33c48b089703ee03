#include "sims/arm/model_file.h"

#include "common/memory.h"
#include "formats/text/json.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { VERSION = 1, LONGEST_LIST = 1 << 20 };

static const char format[] = RW_ARM_MODEL_FORMAT;
static const char how[] = "make one with rewarp-sim arm SERIES -o MODEL.json";

/* Probabilities that a person has rounded still count as summing to 1. */
static const double mass_tolerance = 1e-3;

bool rw_arm_model_write(const rw_arm_model *model, rw_output *output, rw_error *error) {
    const rw_histogram *histogram = &model->histogram;
    double *masses = rw_alloc(histogram->cells, sizeof *masses, error);
    if (!masses)
        return false;
    for (size_t i = 0; i < histogram->cells; i++)
        masses[i] = histogram->below[i + 1] - histogram->below[i];
    rw_output_text(output, "format", NULL, format);
    rw_output_count(output, "version", NULL, VERSION);
    rw_output_text(output, "process", "Process", rw_arm_process_names[model->process]);
    rw_output_text(output, "sign", "Sign", rw_arm_sign_names[model->shape.minus]);
    rw_output_real(output, "stitch", "Stitch", RW_SHOW_PLAIN, model->shape.stitch);
    rw_output_reals(output, "innovation", NULL, model->innovation, model->atoms);
    rw_output_reals(output, "histogram_edges", NULL, histogram->edges, histogram->cells + 1);
    rw_output_reals(output, "histogram_probabilities", NULL, masses, histogram->cells);
    rw_output_value(output, "balanced", NULL, json_boolean(model->balanced));
    free(masses);
    return true;
}

static bool is_word(const json_t *value, const char *word) {
    return json_is_string(value) && strcasecmp(json_string_value(value), word) == 0;
}

static bool check_version(const json_t *object, rw_error *error) {
    if (!is_word(json_object_get(object, "format"), format))
        return rw_fail(error, "not a saved model, whose \"format\" is \"%s\"; %s", format, how);
    const double version = json_number_value(json_object_get(object, "version"));
    if (version > VERSION)
        return rw_fail(error, "the model has version %g, and this Rewarp reads %d; update Rewarp",
                       version, VERSION);
    return version == VERSION || rw_fail(error, "\"version\" must be the number %d", VERSION);
}

static bool read_choice(const json_t *object, const char *key, const char *const names[2],
                        bool *second, rw_error *error) {
    const json_t *value = json_object_get(object, key);
    *second = is_word(value, names[1]);
    return *second || is_word(value, names[0]) ||
           rw_fail(error, "\"%s\" must be \"%s\" or \"%s\"", key, names[0], names[1]);
}

static bool read_kind(rw_arm_model *model, const json_t *object, rw_error *error) {
    bool quantised;
    if (!read_choice(object, "process", rw_arm_process_names, &quantised, error) ||
        !read_choice(object, "sign", rw_arm_sign_names, &model->shape.minus, error))
        return false;
    model->process = quantised ? RW_QTES : RW_TES;
    const json_t *balanced = json_object_get(object, "balanced");
    if (balanced && !json_is_boolean(balanced))
        return rw_fail(error, "\"balanced\" must be true or false");
    model->balanced = json_is_true(balanced);
    const json_t *stitch = json_object_get(object, "stitch");
    model->shape.stitch = json_number_value(stitch);
    return (json_is_number(stitch) && model->shape.stitch >= 0 && model->shape.stitch <= 1) ||
           rw_fail(error, "\"stitch\" must be a number from 0 to 1");
}

static bool count_items(const json_t *object, const char *key, size_t *count, rw_error *error) {
    *count = json_array_size(json_object_get(object, key));
    return (*count > 0 && *count <= LONGEST_LIST) ||
           rw_fail(error, "\"%s\" must be a list of 1 to %d numbers", key, LONGEST_LIST);
}

static bool read_numbers(const json_t *object, const char *key, double *values, size_t count,
                         rw_error *error) {
    const json_t *list = json_object_get(object, key);
    if (json_array_size(list) != count)
        return rw_fail(error, "\"%s\" must be a list of %zu numbers", key, count);
    for (size_t i = 0; i < count; i++) {
        if (!json_is_number(json_array_get(list, i)))
            return rw_fail(error, "item %zu of \"%s\" must be a number, without quotes", i + 1,
                           key);
        values[i] = json_number_value(json_array_get(list, i));
    }
    return true;
}

static bool read_masses(const json_t *object, const char *key, double *masses, size_t count,
                        rw_error *error) {
    if (!read_numbers(object, key, masses, count, error))
        return false;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (masses[i] < 0)
            return rw_fail(error, "item %zu of \"%s\" is %g; a probability cannot be negative",
                           i + 1, key, masses[i]);
        sum += masses[i];
    }
    if (!(fabs(sum - 1) <= mass_tolerance))
        return rw_fail(error, "\"%s\" sums to %g; probabilities must sum to 1", key, sum);
    for (size_t i = 0; i < count; i++)
        masses[i] /= sum;
    return true;
}

static bool read_histogram(rw_histogram *histogram, const json_t *object, rw_error *error) {
    if (!read_numbers(object, "histogram_edges", histogram->edges, histogram->cells + 1, error))
        return false;
    for (size_t i = 0; i < histogram->cells; i++)
        if (histogram->edges[i + 1] < histogram->edges[i])
            return rw_fail(error,
                           "item %zu of \"histogram_edges\" is below the one before; "
                           "edges must ascend",
                           i + 2);
    if (!isnormal(rw_histogram_span(histogram)))
        return rw_fail(error, "\"histogram_edges\" must span a range that is finite and not 0");
    double *masses = rw_alloc(histogram->cells, sizeof *masses, error);
    const bool ok =
        masses && read_masses(object, "histogram_probabilities", masses, histogram->cells, error);
    if (ok)
        rw_histogram_of_masses(histogram, masses);
    free(masses);
    return ok;
}

bool rw_arm_model_from_json(rw_arm_model *model, const json_t *object, rw_error *error) {
    size_t atoms, cells;
    if (!check_version(object, error) || !count_items(object, "innovation", &atoms, error) ||
        !count_items(object, "histogram_probabilities", &cells, error) ||
        !rw_arm_model_new(model, atoms, cells, error))
        return false;
    if (read_kind(model, object, error) &&
        read_masses(object, "innovation", model->innovation, atoms, error) &&
        read_histogram(&model->histogram, object, error))
        return true;
    rw_arm_model_free(model);
    return false;
}

static json_t *read_object(const char *path, rw_notes *notes, rw_error *error) {
    rw_source source;
    if (!rw_source_open(&source, path, error))
        return NULL;
    json_t *object = NULL;
    if (memchr(source.head, '{', source.head_size))
        object = rw_json_read_source(&source, notes, error);
    else
        rw_error_set(error, RW_FAILED, "%s: not a saved model, which is JSON; %s", path, how);
    rw_source_close(&source);
    return object;
}

bool rw_arm_model_read(rw_arm_model *model, const char *path, rw_notes *notes, rw_error *error) {
    json_t *object = read_object(path, notes, error);
    if (!object)
        return false;
    const bool ok = rw_arm_model_from_json(model, object, error);
    if (!ok)
        rw_error_prefix(error, "%s", path);
    json_decref(object);
    return ok;
}
