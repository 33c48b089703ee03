#include "analyze/blame/senders.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LOOK_AHEAD = 16, FILTER_BITS_EACH = 16 };

/* A message that may be a straggler. */
typedef struct {
    uint64_t event;
    rw_vtime vtime, delay;
    uint32_t site;
} suspect;

typedef struct {
    const rw_trace_info *info;
    rw_senders *senders;
    rw_keyed kinds;
    uint64_t stride;
    /* A bit is set for each straggler's event. Unlike a map of them, this stays in the cache. */
    uint64_t *filter;
    int filter_shift;
    suspect *suspects;
    size_t count, capacity;
} census;

static uint64_t filter_bit(const census *c, uint64_t event) {
    return event * 0x9e3779b97f4a7c15U >> c->filter_shift;
}

static bool make_filter(census *c, const rw_cascades *cascades, rw_error *error) {
    c->filter_shift = __builtin_clzll(FILTER_BITS_EACH * cascades->count + 64);
    c->filter = rw_alloc((UINT64_MAX >> c->filter_shift) / 64 + 1, sizeof *c->filter, error);
    for (size_t i = 0; c->filter && i < cascades->count; i++) {
        const uint64_t bit = filter_bit(c, cascades->items[i].event);
        c->filter[bit / 64] |= (uint64_t)(cascades->items[i].event != RW_NO_ID) << bit % 64;
    }
    return c->filter != NULL;
}

static bool count_kind(census *c, uint32_t site, uint32_t source, uint32_t destination,
                       rw_error *error) {
    const uint32_t from = rw_type_of(c->info, source), to = rw_type_of(c->info, destination);
    rw_message_kind *kind =
        rw_keyed_at(&c->kinds, rw_hash_pair(site, rw_pair_key(from, to)), error);
    if (kind)
        *kind = (rw_message_kind){site, from, to, kind->count + 1};
    return kind != NULL;
}

static bool visit_messages(const rw_block *block, void *context, rw_error *error) {
    census *c = context;
    rw_senders *senders = c->senders;
    const uint64_t *event = block->column[RW_MSG_EVENT];
    const uint32_t *source = block->column[RW_MSG_SOURCE], *site = block->column[RW_MSG_SITE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_vtime *sent = block->column[RW_MSG_SEND_VTIME];
    const rw_vtime *vtime = block->column[RW_MSG_RECEIVE_VTIME];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    if (!RW_RESERVE(c->suspects, c->capacity, c->count + block->rows, error))
        return false;
    for (size_t i = 0; i < block->rows; i++) {
        if (anti[i])
            continue;
        if (!count_kind(c, site[i], source[i], destination[i], error))
            return false;
        senders->sent[source[i]]++;
        if (senders->messages++ == senders->vtime_count * c->stride)
            senders->vtimes[senders->vtime_count++] = isnan(vtime[i]) ? INFINITY : vtime[i];
        const uint64_t bit = filter_bit(c, event[i]);
        c->suspects[c->count] = (suspect){event[i], vtime[i], vtime[i] - sent[i], site[i]};
        c->count += c->filter[bit / 64] >> bit % 64 & 1;
    }
    return true;
}

static uint64_t key_of(uint64_t event, rw_vtime vtime, bool timed) {
    uint64_t bits;
    memcpy(&bits, &vtime, sizeof bits);
    return timed ? rw_hash_pair(event, bits) : event;
}

static bool lacks_message(const rw_cascade *cascade) {
    return cascade->event != RW_NO_ID && cascade->site == RW_NO_INDEX && isnan(cascade->delay);
}

/* A simulator may send one event anew with another timestamp, so a first round goes by both. */
static bool find_messages(const census *c, rw_cascades *cascades, bool timed, rw_error *error) {
    rw_keyed wanted = {.item_size = sizeof(const suspect *)};
    size_t *place = rw_alloc(cascades->count, sizeof *place, error); /* in `wanted`, from 1 */
    bool ok = place != NULL;
    for (size_t i = 0; ok && i < cascades->count; i++) {
        const rw_cascade *each = &cascades->items[i];
        if (cascades->count - i > LOOK_AHEAD)
            rw_keyed_expect(&wanted, key_of(each[LOOK_AHEAD].event, each[LOOK_AHEAD].vtime, timed));
        if (!lacks_message(each))
            continue;
        const suspect **item = rw_keyed_at(&wanted, key_of(each->event, each->vtime, timed), error);
        ok = item != NULL;
        place[i] = ok ? (size_t)(item - (const suspect **)wanted.items) + 1 : 0;
    }
    for (size_t i = 0; ok && i < c->count; i++) {
        const suspect *each = &c->suspects[i];
        if (c->count - i > LOOK_AHEAD)
            rw_keyed_expect(&wanted, key_of(each[LOOK_AHEAD].event, each[LOOK_AHEAD].vtime, timed));
        const suspect **item = rw_keyed_find(&wanted, key_of(each->event, each->vtime, timed));
        if (item)
            *item = each;
    }
    for (size_t i = 0; ok && wanted.items && i < cascades->count; i++) {
        const suspect *found = place[i] ? ((const suspect **)wanted.items)[place[i] - 1] : NULL;
        if (found) {
            cascades->items[i].site = found->site;
            cascades->items[i].delay = found->delay;
        }
    }
    free(place);
    rw_keyed_free(&wanted);
    return ok;
}

bool rw_senders_count(rw_senders *senders, rw_cascades *cascades, rw_trace *trace,
                      rw_error *error) {
    const rw_column_set ends = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION);
    const rw_column_set columns = ends | RW_COLUMN(RW_MSG_EVENT) | RW_COLUMN(RW_MSG_SITE) |
                                  RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_RECEIVE_VTIME) |
                                  RW_COLUMN(RW_MSG_ANTI);
    census c = {rw_trace_about(trace), senders, .kinds.item_size = sizeof(rw_message_kind),
                .stride = rw_trace_rows(trace, RW_MESSAGES) / RW_VTIME_SAMPLE + 1};
    *senders = (rw_senders){.sent = rw_alloc(c.info->lps, sizeof *senders->sent, error),
                            .vtimes = rw_alloc(RW_VTIME_SAMPLE, sizeof *senders->vtimes, error)};
    const bool ok = senders->sent && senders->vtimes && make_filter(&c, cascades, error) &&
                    (!rw_trace_has(trace, ends) ||
                     rw_trace_scan(trace, RW_MESSAGES, columns, visit_messages, &c, error)) &&
                    find_messages(&c, cascades, true, error) &&
                    find_messages(&c, cascades, false, error);
    senders->kinds = rw_keyed_release(&c.kinds, &senders->kind_count);
    if (ok)
        gsl_sort(senders->vtimes, 1, senders->vtime_count);
    else
        rw_senders_free(senders);
    free(c.filter);
    free(c.suspects);
    return ok;
}

void rw_senders_free(rw_senders *senders) {
    free(senders->sent);
    free(senders->kinds);
    free(senders->vtimes);
    *senders = (rw_senders){0};
}
