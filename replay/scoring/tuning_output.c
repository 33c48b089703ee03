/* Tuned forecasters as tables and a verdict. Rows are in the order of the loss on the first halves,
 * since to rank them by the second would be to choose on it. */
#include "replay/scoring/tuning.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

enum { TEXT_ROWS = 200 };

static rw_table *add_table(rw_output *output, rw_target target, const char *title, bool by_stream) {
    const bool horizon = rw_is_horizon(target);
    const rw_heading headings[] = {
        {"stream", "stream", RW_SHOW_PLAIN},
        {"name", "forecaster", RW_SHOW_PLAIN},
        {"tried", "tried", RW_SHOW_PLAIN},
        {"chosen_loss", horizon ? "loss, first half" : "error, first half", RW_SHOW_PLAIN},
        {"loss", horizon ? "loss, second half" : "error, second half", RW_SHOW_PLAIN},
        {"untuned_loss", "untuned", RW_SHOW_PLAIN},
        {"gain", "gain from tuning", RW_SHOW_PERCENT},
        {"mae", horizon ? "mean distance" : NULL, RW_SHOW_PLAIN},
        {"overestimates", horizon ? "bounds that fail" : "too late", RW_SHOW_PERCENT},
        {"forecasts", "forecasts", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, by_stream ? "per_stream" : "forecasters", title,
                                      headings + !by_stream, RW_LENGTH(headings) - !by_stream);
    rw_table_brief(table, "stream name loss gain");
    return table;
}

static double gain(const rw_tuned_forecaster *entry) {
    return entry->tuned.loss == entry->untuned.loss ? 0
                                                    : 1 - entry->tuned.loss / entry->untuned.loss;
}

static void add_row(rw_table *table, const rw_tuned_forecaster *entry) {
    char name[RW_SPEC_TEXT];
    rw_table_text(table, rw_spec_format(&entry->forecaster, name));
    rw_table_count(table, entry->tried);
    const double values[] = {entry->chosen.loss, entry->tuned.loss, entry->untuned.loss,
                             gain(entry),        entry->tuned.mae,  entry->tuned.overestimates};
    for (size_t i = 0; i < RW_LENGTH(values); i++)
        rw_table_real(table, values[i]);
    rw_table_count(table, entry->tuned.forecasts);
}

static void add_streams(const rw_forecaster_tuning *tuning, const rw_streams *streams,
                        rw_output *output) {
    rw_table *table = add_table(output, tuning->target, "The choice for each stream", true);
    rw_table_limit(table, TEXT_ROWS);
    for (size_t s = 0; s < streams->count; s++) {
        const rw_tuned_forecaster *row = tuning->items + s * tuning->forecasters.count, *best = row;
        for (size_t i = 1; i < tuning->forecasters.count; i++)
            best = row[i].chosen.loss < best->chosen.loss ? &row[i] : best;
        char name[RW_STREAM_NAME];
        if (best->tried) {
            rw_table_text(table, rw_stream_name(streams, &streams->items[s], name));
            add_row(table, best);
        }
    }
}

static void pool(rw_score *total, const rw_score *part) {
    if (!part->forecasts)
        return;
    total->forecasts += part->forecasts;
    const double weight = (double)part->forecasts / (double)total->forecasts;
    total->loss += weight * (part->loss - total->loss);
    total->mae += weight * (part->mae - total->mae);
    total->overestimates += weight * (part->overestimates - total->overestimates);
}

/* Where each stream has its own parameters, the total bears the name as it was listed. */
static rw_tuned_forecaster total_of(const rw_forecaster_tuning *tuning, size_t index) {
    rw_tuned_forecaster total = {.forecaster = tuning->per_stream
                                                   ? tuning->forecasters.items[index]
                                                   : tuning->items[index].forecaster};
    for (size_t part = 0; part < tuning->parts; part++) {
        const rw_tuned_forecaster *item = &tuning->items[part * tuning->forecasters.count + index];
        total.tried += item->tried;
        pool(&total.chosen, &item->chosen);
        pool(&total.tuned, &item->tuned);
        pool(&total.untuned, &item->untuned);
    }
    return total;
}

static void add_verdict(const rw_tuned_forecaster *best, bool per_stream, rw_output *output) {
    char name[RW_SPEC_TEXT];
    rw_spec_format(&best->forecaster, name);
    const char *how = per_stream ? ", tuned for each stream," : "";
    if (gain(best) == 0)
        rw_output_sentence(output, "verdict", false,
                           "%s did best on the first half, and tuning changes nothing for it.",
                           name);
    else
        rw_output_sentence(output, "verdict", false,
                           "%s%s did best on the first half. On the second, its error is %.1f%% "
                           "%s than untuned%s.",
                           name, how, 100 * fabs(gain(best)), gain(best) > 0 ? "less" : "more",
                           gain(best) > 0 ? "" : ", so keep its defaults");
}

bool rw_forecaster_tuning_output(const rw_forecaster_tuning *tuning, const rw_streams *streams,
                                 rw_output *output, rw_error *error) {
    const size_t count = tuning->forecasters.count;
    rw_tuned_forecaster *totals = rw_alloc(count, sizeof *totals, error);
    if (!totals)
        return false;
    for (size_t i = 0; i < count; i++) {
        const rw_tuned_forecaster total = total_of(tuning, i);
        size_t at = i;
        for (; at > 0 && total.chosen.loss < totals[at - 1].chosen.loss; at--)
            totals[at] = totals[at - 1];
        totals[at] = total;
    }
    add_verdict(totals, tuning->per_stream, output);
    /* The first table is the one that CSV holds. */
    if (tuning->per_stream)
        add_streams(tuning, streams, output);
    rw_table *table =
        add_table(output, tuning->target,
                  tuning->per_stream ? "All streams, each with its own parameters" : "", false);
    for (size_t i = 0; i < count; i++)
        add_row(table, &totals[i]);
    free(totals);
    return true;
}
