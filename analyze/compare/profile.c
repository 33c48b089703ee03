#include "analyze/compare/profile.h"

#include "common/memory.h"
#include "common/random.h"
#include "replay/scoring/streams.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RECEIVERS = 256 }; /* ranks whose arrivals are sampled */

double rw_sample_quantile(const rw_sample *sample, double part) {
    return sample->count
               ? gsl_stats_quantile_from_sorted_data(sample->values, 1, sample->count, part)
               : NAN;
}

double rw_sample_distance(const rw_sample *a, const rw_sample *b) {
    double distance = NAN;
    for (size_t i = 0, j = 0; i < a->count && j < b->count;) {
        const double value = fmin(a->values[i], b->values[j]);
        while (i < a->count && a->values[i] <= value)
            i++;
        while (j < b->count && b->values[j] <= value)
            j++;
        distance =
            fmax(distance, fabs((double)i / (double)a->count - (double)j / (double)b->count));
    }
    return distance;
}

/* Reservoir sampling with a fixed seed: unlike a stride, it cannot fall in step with a period. */
typedef struct {
    rw_sample *sample;
    uint64_t seen;
    const rw_trace_info *info;
} sampler;

static void offer(sampler *s, double value) {
    const uint64_t index = s->seen < RW_SAMPLE_SIZE ? s->seen : rw_mix(s->seen) % (s->seen + 1);
    if (index < RW_SAMPLE_SIZE)
        s->sample->values[index] = value;
    s->sample->count += s->seen++ < RW_SAMPLE_SIZE;
}

static bool visit_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    sampler *s = context;
    const uint32_t *source = block->column[RW_MSG_SOURCE], *rank = s->info->lp_rank;
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_wall *sent = block->column[RW_MSG_WALL_SEND];
    const rw_wall *arrived = block->column[RW_MSG_WALL_ARRIVAL];
    for (size_t i = 0; i < block->rows; i++)
        if (source[i] < s->info->lps && destination[i] < s->info->lps &&
            rank[source[i]] != rank[destination[i]] && sent[i] != RW_NO_WALL &&
            arrived[i] != RW_NO_WALL)
            offer(s, rw_seconds(arrived[i]) - rw_seconds(sent[i]));
    return true;
}

static bool sample_latencies(rw_profile *profile, rw_error *error) {
    const rw_column_set columns = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) |
                                  RW_COLUMN(RW_MSG_WALL_SEND) | RW_COLUMN(RW_MSG_WALL_ARRIVAL);
    sampler s = {&profile->latencies, 0, rw_trace_about(profile->trace)};
    return !s.info->lp_rank || !rw_trace_has(profile->trace, columns) ||
           rw_trace_scan(profile->trace, RW_MESSAGES, columns, visit_messages, &s, error);
}

/* A run without streams, such as a sequential one, is still compared in all else. */
static void sample_increments(rw_profile *profile, uint32_t assumed_ranks) {
    const uint32_t own = rw_trace_about(profile->trace)->ranks;
    rw_notes *notes = rw_trace_notes(profile->trace);
    rw_streams streams;
    rw_error reason;
    if (own == 1)
        return;
    const rw_stream_options options = {.ranks = own ? 0 : assumed_ranks,
                                       .most_receivers = MOST_RECEIVERS};
    if (!rw_streams_of_trace(&streams, profile->trace, &options, &reason)) {
        rw_note(notes, "no arrivals to compare: %s", reason.message);
        return;
    }
    if (!own)
        rw_note(notes, "%s has no ranks, so its arrivals are those between %u blocks of LPs",
                rw_trace_path(profile->trace), assumed_ranks);
    sampler s = {.sample = &profile->increments};
    for (size_t i = 0; i < streams.count; i++)
        for (size_t t = 0; t < streams.items[i].count; t++)
            offer(&s, streams.items[i].increments[t]);
    profile->increments_in_seconds = streams.in_seconds;
    rw_streams_free(&streams);
}

/* For the traces without ranks: as many as a trace with them has. */
static uint32_t ranks_to_assume(rw_trace *const *traces, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (rw_trace_about(traces[i])->ranks > 1)
            return rw_trace_about(traces[i])->ranks;
    return 2;
}

static bool take_samples(rw_profile *profile, uint32_t assumed_ranks, rw_error *error) {
    profile->increments.values = rw_alloc(RW_SAMPLE_SIZE, sizeof(double), error);
    profile->latencies.values = rw_alloc(RW_SAMPLE_SIZE, sizeof(double), error);
    if (!profile->increments.values || !profile->latencies.values ||
        !sample_latencies(profile, error))
        return false;
    sample_increments(profile, assumed_ranks);
    gsl_sort(profile->increments.values, 1, profile->increments.count);
    gsl_sort(profile->latencies.values, 1, profile->latencies.count);
    return true;
}

/* The last `parts` parts of a path, or all of it. */
static const char *path_end(const char *path, size_t parts) {
    const char *at = path + strlen(path);
    while (at > path && (at[-1] != '/' || --parts > 0))
        at--;
    return at;
}

static char *short_name(rw_trace *const *traces, size_t count, size_t index, rw_error *error) {
    const char *path = rw_trace_path(traces[index]);
    size_t parts = 1;
    bool repeated = false;
    for (size_t i = 0; i < count; i++) {
        const char *other = rw_trace_path(traces[i]);
        repeated |= i < index && strcmp(path, other) == 0;
        while (strcmp(path, other) != 0 && !strcmp(path_end(path, parts), path_end(other, parts)))
            parts++;
    }
    const size_t size = strlen(path) + 32;
    char *name = rw_alloc(size, 1, error);
    if (name)
        snprintf(name, size, repeated ? "%s (%zu)" : "%s", path_end(path, parts), index + 1);
    return name;
}

rw_profile *rw_profiles_of_groups(rw_trace *const *traces, const rw_run_group *groups, size_t count,
                                  bool sampled, rw_error *error) {
    rw_profile *profiles = rw_alloc(count, sizeof *profiles, error);
    for (size_t i = 0; profiles && i < count; i++) {
        rw_profile *profile = &profiles[i];
        profile->trace = traces[i];
        profile->group = groups && groups[i].count > 1 ? &groups[i] : NULL;
        profile->name = profile->group ? rw_strdup(profile->group->name, error)
                                       : short_name(traces, count, i, error);
        if (!profile->name || !rw_summary_make(&profile->summary, traces[i], error) ||
            (sampled && !take_samples(profile, ranks_to_assume(traces, count), error))) {
            rw_profiles_free(profiles, count);
            return NULL;
        }
    }
    return profiles;
}

rw_profile *rw_profiles_make(rw_trace *const *traces, size_t count, rw_error *error) {
    return rw_profiles_of_groups(traces, NULL, count, count > 1, error);
}

void rw_profiles_free(rw_profile *profiles, size_t count) {
    for (size_t i = 0; profiles && i < count; i++) {
        free(profiles[i].name);
        rw_summary_free(&profiles[i].summary);
        free(profiles[i].increments.values);
        free(profiles[i].latencies.values);
    }
    free(profiles);
}
