/* The page's plots: a place in the body for each, and its data for the scripts in assets/. */
#include "analyze/report/page_parts.h"

#include "analyze/fields.h"
#include "analyze/words.h"

#include <math.h>

/* Takes over `value`. */
static void set(rw_page *page, json_t *object, const char *key, json_t *value) {
    page->failed |= json_object_set_new(object, key, value) != 0;
}

static void push(rw_page *page, json_t *list, json_t *value) {
    page->failed |= json_array_append_new(list, value) != 0;
}

static json_t *number(double value) {
    return value == round(value) ? rw_json_tally(value) : rw_json_real(value);
}

static void set_numbers(rw_page *page, json_t *object, const char *key, const double *values,
                        size_t count) {
    if (!values)
        return;
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        push(page, list, number(values[i]));
    set(page, object, key, list);
}

static void set_texts(rw_page *page, json_t *object, const char *key, const char *const *texts,
                      size_t count) {
    if (!texts)
        return;
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        push(page, list, rw_json_text(rw_say_name(texts[i] ? texts[i] : "").text));
    set(page, object, key, list);
}

static void set_axis(rw_page *page, json_t *plot, const char *key, const rw_axis *axis) {
    static const char *const shows[] = {"plain", "exact", "percent", "seconds", "factor"};
    set(page, plot, key,
        json_pack("{s:o, s:s, s:b, s:b}", "label", rw_json_text(axis->label ? axis->label : ""),
                  "show", shows[axis->show], "log", axis->log, "fromZero", axis->from_zero));
}

static json_t *latest_plot(const rw_page *page) {
    return json_array_get(page->plots, json_array_size(page->plots) - 1);
}

/* The plot's data, owned by the page; NULL after a failure, which `set` accepts. */
static json_t *add_plot(rw_page *page, const char *type, const char *title, bool half) {
    FILE *body = rw_page_body(page);
    fprintf(body, "<figure%s data-plot=\"%zu\"><figcaption>", half ? " class=\"half\"" : "",
            json_array_size(page->plots));
    rw_html_text(body, title);
    rw_html_element(body,
                    "</figcaption><button type=\"button\" class=\"action svg\">Save SVG</button>"
                    "<div class=\"legend\"></div>"
                    "<svg role=\"application\" tabindex=\"0\" aria-label=\"",
                    title, "\"></svg><p class=\"details\" role=\"status\"></p></figure>\n");
    push(page, page->plots, json_pack("{s:s}", "type", type));
    return latest_plot(page);
}

void rw_page_save_button(rw_page *page, FILE *stream, const char *label, const char *name,
                         const char *text) {
    fprintf(stream, "<button type=\"button\" class=\"action\" data-file=\"%zu\">",
            json_array_size(page->plots));
    rw_html_element(stream, "", label, "</button>");
    push(page, page->plots,
         json_pack("{s:o, s:o}", "name", rw_json_text(name), "text", rw_json_text(text)));
}

void rw_page_plot(rw_page *page, const rw_plot *plot) {
    json_t *data = add_plot(page, "curves", plot->title, plot->half);
    set_axis(page, data, "x", &plot->x);
    set_axis(page, data, "y", &plot->y);
    set(page, data, "curves", json_array());
}

void rw_page_knots(rw_page *page, const char *axis, const double *knots, size_t count) {
    set_numbers(page, json_object_get(latest_plot(page), axis), "knots", knots, count);
}

void rw_page_curve(rw_page *page, const rw_curve *curve) {
    static const char *const styles[] = {"line", "steps", "dots", "crosses", "stems", "band"};
    json_t *data =
        json_pack("{s:o, s:s, s:b}", "name", rw_json_text(curve->name ? curve->name : ""), "style",
                  styles[curve->style], "reference", curve->reference);
    set(page, data, "x", json_array());
    set_numbers(page, data, "x", curve->x, curve->count);
    set_numbers(page, data, "y", curve->y, curve->count);
    set_numbers(page, data, "xLow", curve->x_low, curve->count);
    set_numbers(page, data, "xHigh", curve->x_high, curve->count);
    set_numbers(page, data, "yLow", curve->y_low, curve->count);
    set_numbers(page, data, "yHigh", curve->y_high, curve->count);
    set_texts(page, data, "labels", curve->labels, curve->count);
    if (curve->bin_width > 0)
        set_numbers(page, data, "bins", (double[]){curve->bin_start, curve->bin_width}, 2);
    push(page, json_object_get(latest_plot(page), "curves"), data);
}

void rw_page_point_details(rw_page *page, const char *lines) {
    const json_t *curves = json_object_get(latest_plot(page), "curves");
    json_t *curve = json_array_get(curves, json_array_size(curves) - 1);
    if (!json_object_get(curve, "details"))
        set(page, curve, "details", json_array());
    push(page, json_object_get(curve, "details"), rw_json_text(lines));
}

void rw_page_bars(rw_page *page, const rw_bars *bars) {
    if (bars->category_count == 0)
        return;
    json_t *data = add_plot(page, "bars", bars->title, bars->half);
    set_axis(page, data, "value", &bars->value);
    set(page, data, "categoryLabel", rw_json_text(bars->category_label));
    set_texts(page, data, "categories", bars->categories, bars->category_count);
    set_texts(page, data, "parts", bars->parts, bars->part_count);
    set_numbers(page, data, "values", bars->values, bars->category_count * bars->part_count);
}

void rw_page_matrix(rw_page *page, const rw_matrix *matrix) {
    if (matrix->size == 0)
        return;
    json_t *data = add_plot(page, "matrix", matrix->title, matrix->half);
    set_axis(page, data, "value", &matrix->value);
    set(page, data, "rowLabel", rw_json_text(matrix->row_label));
    set(page, data, "columnLabel", rw_json_text(matrix->column_label));
    set_texts(page, data, "names", matrix->names, matrix->size);
    set_numbers(page, data, "values", matrix->values, matrix->size * matrix->size);
}

void rw_page_tree(rw_page *page, const rw_tree *tree) {
    if (tree->count == 0)
        return;
    json_t *data = add_plot(page, "tree", tree->title, false);
    json_t *parents = json_array(), *colours = json_array();
    for (size_t i = 0; i < tree->count; i++) {
        push(page, parents, json_integer(tree->parent[i] < i ? (json_int_t)tree->parent[i] : -1));
        push(page, colours, json_integer(tree->group ? tree->group[i] : 0));
    }
    set(page, data, "parent", parents);
    set(page, data, "group", colours);
    set_axis(page, data, "weight", &tree->weight);
    set_numbers(page, data, "weights", tree->weights, tree->count);
    set_texts(page, data, "labels", tree->labels, tree->count);
    set_texts(page, data, "groups", tree->groups, tree->group_count);
}
