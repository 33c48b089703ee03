#include "analyze/blame/senders.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LOOK_AHEAD = 16 };

typedef struct {
    uint32_t site;
    bool found;
    rw_vtime delay;
} sending;

typedef struct {
    const rw_trace_info *info;
    rw_senders *senders;
    rw_keyed kinds;
    /* Of the stragglers. A simulator may send one event anew with another timestamp, so each is
     * also kept under its event and virtual time. */
    rw_keyed by_event, by_event_and_vtime;
    uint64_t stride;
} census;

static uint64_t timed_key(uint64_t event, rw_vtime vtime) {
    uint64_t bits;
    memcpy(&bits, &vtime, sizeof bits);
    return rw_hash_pair(event, bits);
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
    for (size_t i = 0; i < block->rows; i++) {
        if (block->rows - i > LOOK_AHEAD)
            rw_keyed_expect(&c->by_event, event[i + LOOK_AHEAD]);
        if (anti[i])
            continue;
        if (!count_kind(c, site[i], source[i], destination[i], error))
            return false;
        senders->sent[source[i]]++;
        if (senders->messages++ == senders->vtime_count * c->stride)
            senders->vtimes[senders->vtime_count++] = isnan(vtime[i]) ? INFINITY : vtime[i];
        sending *any = rw_keyed_find(&c->by_event, event[i]);
        if (!any)
            continue;
        *any = (sending){site[i], true, vtime[i] - sent[i]};
        sending *exact = rw_keyed_find(&c->by_event_and_vtime, timed_key(event[i], vtime[i]));
        if (exact)
            *exact = *any;
    }
    return true;
}

static bool await_stragglers(census *c, const rw_cascades *cascades, rw_error *error) {
    for (const rw_cascade *each = cascades->items; each < cascades->items + cascades->count; each++)
        if (each->event != RW_NO_ID &&
            (!rw_keyed_at(&c->by_event, each->event, error) ||
             !rw_keyed_at(&c->by_event_and_vtime, timed_key(each->event, each->vtime), error)))
            return false;
    return true;
}

static void fill_cascades(const census *c, rw_cascades *cascades) {
    for (rw_cascade *each = cascades->items; each < cascades->items + cascades->count; each++) {
        if (each->event == RW_NO_ID)
            continue;
        const sending *by =
            rw_keyed_find(&c->by_event_and_vtime, timed_key(each->event, each->vtime));
        by = by->found ? by : rw_keyed_find(&c->by_event, each->event);
        if (by->found) {
            each->site = by->site;
            each->delay = by->delay;
        }
    }
}

bool rw_senders_count(rw_senders *senders, rw_cascades *cascades, rw_trace *trace,
                      rw_error *error) {
    const rw_column_set ends = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION);
    const rw_column_set columns = ends | RW_COLUMN(RW_MSG_EVENT) | RW_COLUMN(RW_MSG_SITE) |
                                  RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_RECEIVE_VTIME) |
                                  RW_COLUMN(RW_MSG_ANTI);
    census c = {rw_trace_about(trace),
                senders,
                {.item_size = sizeof(rw_message_kind)},
                {.item_size = sizeof(sending)},
                {.item_size = sizeof(sending)},
                rw_trace_rows(trace, RW_MESSAGES) / RW_VTIME_SAMPLE + 1};
    *senders = (rw_senders){.sent = rw_alloc(c.info->lps, sizeof *senders->sent, error),
                            .vtimes = rw_alloc(RW_VTIME_SAMPLE, sizeof *senders->vtimes, error)};
    const bool ok = senders->sent && senders->vtimes && await_stragglers(&c, cascades, error) &&
                    (!rw_trace_has(trace, ends) ||
                     rw_trace_scan(trace, RW_MESSAGES, columns, visit_messages, &c, error));
    senders->kinds = rw_keyed_release(&c.kinds, &senders->kind_count);
    if (ok) {
        fill_cascades(&c, cascades);
        gsl_sort(senders->vtimes, 1, senders->vtime_count);
    } else {
        rw_senders_free(senders);
    }
    rw_keyed_free(&c.by_event);
    rw_keyed_free(&c.by_event_and_vtime);
    return ok;
}

void rw_senders_free(rw_senders *senders) {
    free(senders->sent);
    free(senders->kinds);
    free(senders->vtimes);
    *senders = (rw_senders){0};
}
