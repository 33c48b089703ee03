/* Holds what a reverse handler did against what the execution had done. */
#include "sims/ross/link/reversal.h"

#include "common/memory.h"

#define CHECKER (rw_ross.checker)

enum { TRIES = 6 };

void rw_ross_find_changes(const rw_checked_lp *checked, rw_changes *found) {
    enum { PIECE = 16 };
    found->count = 0;
    for (const rw_region *r = checked->regions; r < checked->regions + checked->region_count; r++)
        for (size_t at = 0; r->start && at < r->bytes; at += sizeof(uint64_t)) {
            const size_t word = r->first_word + at / sizeof(uint64_t),
                         piece = PIECE * sizeof(uint64_t);
            if (at % piece == 0 && at + piece <= r->bytes &&
                memcmp(r->start + at, CHECKER->snapshot + word, piece) == 0) {
                at += piece - sizeof(uint64_t);
                continue;
            }
            const rw_change one = {word, CHECKER->snapshot[word], rw_ross_read_word(r, word)};
            if (one.before == one.after)
                continue;
            rw_error error;
            rw_ross_need_memory(RW_RESERVE(found->items, found->capacity, found->count + 1, &error),
                                &error);
            found->items[found->count++] = one;
        }
}

static rewarp_unrestored row_for(const tw_lp *lp) {
    const tw_event *undone = lp->pe->cur_event;
    const rw_ross_stamp *stamp =
        (const rw_ross_stamp *)((const char *)undone + rw_ross.stamp_offset);
    rewarp_unrestored row = rewarp_new_unrestored();
    row.lp = rw_ross_lp_number(&rw_ross.roster, lp->gid);
    row.execution = stamp->execution;
    row.vtime = TW_STIME_DBL(undone->recv_ts);
    row.site = stamp->site;
    return row;
}

/* `draws` holds by now the count that each stream should be back at. */
void rw_ross_check_streams(const rw_checked_lp *checked, const tw_lp *lp,
                           const rw_stream_use *used) {
    for (uint32_t i = 0; i < rw_ross_streams_of(lp); i++) {
        if (lp->rng[i].count == used[i].draws ||
            memcmp(lp->rng[i].Cg, used[i].seed, sizeof used[i].seed) == 0)
            continue;
        rewarp_unrestored row = row_for(lp);
        row.part = REWARP_PART_RANDOM;
        row.offset = i;
        row.before = used[i].draws;
        row.after = lp->rng[i].count;
        rw_ross_find_fault(checked, row, 0);
    }
}

static const rw_change *change_of(const rw_changes *list, size_t word) {
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].word == word)
            return &list->items[i];
    return NULL;
}

/* Each half of the word went up by one or stayed; a missing change stayed. */
static bool counts_up(const rw_change *one) {
    return !one || !((one->after - one->before) & ~UINT64_C(0x100000001));
}

/* A model that counts its undone events counts all executions beside that, on purpose. */
static bool is_tally(const rw_changes *forward, const rw_changes *reverse, size_t word) {
    bool beside = false;
    for (size_t near = word ? word - 1 : 0; near <= word + 1; near++)
        beside |= change_of(reverse, near) && counts_up(change_of(reverse, near)) &&
                  counts_up(change_of(forward, near));
    return beside && counts_up(change_of(forward, word)) && counts_up(change_of(reverse, word));
}

static rw_suspect *suspect_at(const rw_checked_lp *checked, size_t word) {
    for (size_t i = 0; i < checked->suspect_count; i++)
        if (checked->suspects[i].word == word)
            return &checked->suspects[i];
    return NULL;
}

/* `made` is what the execution did to the word, or that it did nothing. Where the word was then
 * changed from outside, as by a commit handler, nothing can be said. CODES leaves the numbers of
 * messages in the outer state of a network LP on purpose. */
static void check_word(rw_checked_lp *checked, const tw_lp *lp, rw_change made, bool by_execution) {
    const rw_region *region = rw_ross_region_of(checked, made.word);
    rw_suspect *suspect = suspect_at(checked, made.word);
    if (suspect && by_execution)
        suspect->right = made.before;
    if (suspect || CHECKER->snapshot[made.word] != made.after || !region->start ||
        rw_ross_read_word(region, made.word) == made.before ||
        (checked->inner && region == checked->regions) ||
        checked->suspect_count == RW_MOST_SUSPECTS)
        return;
    rw_error error;
    rw_ross_need_memory(RW_RESERVE(checked->suspects, checked->suspect_capacity,
                                   checked->suspect_count + 1, &error),
                        &error);
    suspect = &checked->suspects[checked->suspect_count++];
    *suspect = (rw_suspect){row_for(lp), made.word, made.before, .latest = made.after};
    suspect->row.before = made.before;
    suspect->row.after = rw_ross_read_word(region, made.word);
}

void rw_ross_check_words(rw_checked_lp *checked, const tw_lp *lp, const rw_changes *forward) {
    rw_changes reverse = {0};
    rw_ross_find_changes(checked, &reverse);
    if (!checked->undoing)
        checked->suspect_count = 0;
    checked->undoing = true;
    checked->tries = TRIES;
    for (size_t i = 0; i < forward->count; i++)
        if (!is_tally(forward, &reverse, forward->items[i].word))
            check_word(checked, lp, forward->items[i], true);
    for (size_t i = 0; i < reverse.count; i++) {
        const rw_change *one = &reverse.items[i];
        if (!change_of(forward, one->word) && !is_tally(forward, &reverse, one->word))
            check_word(checked, lp, (rw_change){one->word, one->before, one->before}, false);
    }
    free(reverse.items);
}
