#include "sims/branching/mail.h"

#include "common/memory.h"
#include "sims/common/placement.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    rw_branch_event event;
    uint32_t count; /* of `branches`; 0 for all */
    uint32_t branches[];
} message;

/* An event in one clone's outbox, which may hold it several times. */
typedef struct {
    const rw_branch_event *event;
    uint32_t repeat, clone;
} outbox_entry;

static size_t message_size(size_t count) {
    return sizeof(message) + count * sizeof(uint32_t);
}

bool rw_mail_open(rw_mail *mail, uint32_t lps, uint32_t ranks, rw_error *error) {
    *mail = (rw_mail){lps, ranks, .outgoing = rw_alloc(ranks, sizeof(rw_packet), error)};
    return mail->outgoing != NULL;
}

void rw_mail_close(rw_mail *mail) {
    for (size_t rank = 0; mail->outgoing && rank < mail->ranks; rank++)
        free(mail->outgoing[rank].data);
    free(mail->outgoing);
    free(mail->incoming.data);
}

size_t rw_mail_bytes(const rw_mail *mail) {
    size_t bytes = mail->incoming.capacity;
    for (size_t rank = 0; rank < mail->ranks; rank++)
        bytes += mail->outgoing[rank].capacity;
    return bytes;
}

static message *post(rw_mail *mail, const rw_branch_event *event, uint32_t count, rw_error *error) {
    rw_packet *packet = &mail->outgoing[rw_block_rank(event->lp, mail->lps, mail->ranks)];
    message *posted = rw_packet_extend(packet, message_size(count), error);
    if (posted)
        *posted = (message){*event, count};
    return posted;
}

static int compare_entries(const void *a, const void *b) {
    const outbox_entry *one = a, *other = b;
    const int order = rw_event_compare(one->event, other->event);
    return order ? order : (one->repeat > other->repeat) - (one->repeat < other->repeat);
}

static outbox_entry *list_outbox_entries(const rw_site *site, size_t total, rw_error *error) {
    outbox_entry *all = rw_alloc(total, sizeof *all, error), *next = all;
    for (uint32_t c = 0; all && c < site->clones.count; c++) {
        rw_event_list *outbox = &site->clones.items[c]->outbox;
        if (outbox->count > 1)
            qsort(outbox->items, outbox->count, sizeof *outbox->items, rw_event_compare);
        for (size_t i = 0; i < outbox->count; i++, next++) {
            const bool again = i > 0 && rw_event_compare(next[-1].event, &outbox->items[i]) == 0;
            *next = (outbox_entry){&outbox->items[i], again ? next[-1].repeat + 1 : 0, c};
        }
    }
    if (all)
        qsort(all, total, sizeof *all, compare_entries);
    return all;
}

static bool post_to_some(rw_mail *mail, const outbox_entry *senders, size_t count,
                         const rw_member_lists *lists, rw_error *error) {
    uint32_t members = 0;
    for (size_t i = 0; i < count; i++)
        members += rw_member_count(lists, senders[i].clone);
    message *posted = post(mail, senders->event, members, error);
    for (size_t i = 0, filled = 0; posted && i < count; i++) {
        const uint32_t clone = senders[i].clone, size = rw_member_count(lists, clone);
        memcpy(posted->branches + filled, lists->branch + lists->start[clone],
               size * sizeof(uint32_t));
        filled += size;
    }
    return posted != NULL;
}

static bool collect_from_several(rw_mail *mail, const rw_site *site, size_t total, size_t branches,
                                 rw_error *error) {
    outbox_entry *all = list_outbox_entries(site, total, error);
    rw_member_lists lists = {0};
    bool ok = all != NULL;
    for (size_t from = 0, to = 0; ok && from < total; from = to) {
        while (to < total && compare_entries(&all[from], &all[to]) == 0)
            to++;
        if (to - from == site->clones.count)
            ok = post(mail, all[from].event, 0, error) != NULL;
        else
            ok = (lists.start || rw_member_lists_make(&lists, site, branches, error)) &&
                 post_to_some(mail, &all[from], to - from, &lists, error);
    }
    rw_member_lists_free(&lists);
    free(all);
    return ok;
}

/* The usual case even among clones, which seldom differ in what they send. */
static bool all_send_the_same(const rw_site *site) {
    const rw_event_list *first = &site->clones.items[0]->outbox;
    for (size_t c = 1; c < site->clones.count; c++)
        if (!rw_events_equal(first, &site->clones.items[c]->outbox))
            return false;
    return true;
}

bool rw_mail_collect(rw_mail *mail, rw_site *site, size_t branches, rw_error *error) {
    size_t total = 0;
    for (size_t c = 0; c < site->clones.count; c++)
        total += site->clones.items[c]->outbox.count;
    if (total == 0)
        return true;
    bool ok = true;
    if (all_send_the_same(site)) {
        const rw_event_list *outbox = &site->clones.items[0]->outbox;
        for (size_t i = 0; ok && i < outbox->count; i++)
            ok = post(mail, &outbox->items[i], 0, error) != NULL;
    } else
        ok = collect_from_several(mail, site, total, branches, error);
    for (size_t c = 0; c < site->clones.count; c++) {
        site->clones.items[c]->outbox.count = 0;
        site->clones.items[c]->hash = 0;
    }
    return ok;
}

bool rw_mail_deliver(const rw_mail *mail, rw_site *sites, size_t branches, size_t room, bool *full,
                     rw_error *error) {
    size_t copied = 0;
    for (size_t offset = 0; offset < mail->incoming.size && copied <= room;) {
        const message *next = (const message *)(mail->incoming.data + offset);
        offset += rw_packet_padded(message_size(next->count));
        rw_site *site = &sites[next->event.lp - sites->lp];
        if (next->count ? !rw_site_deliver_to(site, &next->event, next->branches, next->count,
                                              branches, &copied, error)
                        : !rw_site_deliver(site, &next->event, error))
            return false;
    }
    *full = copied > room;
    return true;
}
