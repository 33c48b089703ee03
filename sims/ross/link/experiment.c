/* Decides whether the words that a rollback left wrong matter. The LP's next few events each run in
 * two sandboxes, with those words as they are and as they should be. A word is a fault if the LP
 * then sends or draws something else, or if a bit that the event changed still differs, as in a
 * counter. One that is only overwritten is scratch. Pointers and errors of rounding are never
 * suspected. */
#include "sims/ross/link/isolate.h"
#include "sims/ross/link/reversal.h"
#include "sims/ross/sandbox.h"

#define CHECKER (rw_ross.checker)

/* Experiments take at most as long as the rest of the run, and this much more. */
static const rw_wall allowance_ns = 2000000000;

typedef struct {
    bool reached_out;
    uint64_t behaviour;
    uint64_t words[]; /* before the event, and then after it */
} outcome;

typedef struct {
    rw_checked_lp *checked;
    tw_lp *lp;
    const rw_suspect *suspect; /* NULL: each */
    uint64_t left_wrong;       /* of its bits; all others are put right */
    rw_sandbox sandbox;
} arm;

/* What is left is far less than the change that was taken back, and than the value. */
static bool is_rounding(double right, double now, double latest, double precision) {
    const double left = fabs(now - right);
    return left <= precision * fmax(fabs(right), fabs(latest)) && left < fabs(latest - right) / 100;
}

static bool is_only_rounded(const rw_suspect *suspect) {
    union {
        uint64_t bits;
        double whole;
        float half[2];
    } right = {suspect->right}, now = {suspect->right ^ suspect->wrong}, latest = {suspect->latest};
    if (isnormal(latest.whole) && is_rounding(right.whole, now.whole, latest.whole, 1e-9))
        return true;
    bool all = true;
    for (int i = 0; i < 2; i++)
        all &= (uint32_t)(suspect->wrong >> 32 * i) == 0 ||
               (isnormal(latest.half[i]) &&
                is_rounding(right.half[i], now.half[i], latest.half[i], 1e-4));
    return all;
}

/* A word that is often left and has not mattered is tried ever more rarely. */
static void end_rollback(rw_checked_lp *checked) {
    size_t kept = 0;
    bool due = false;
    for (size_t i = 0; i < checked->suspect_count; i++) {
        rw_suspect suspect = checked->suspects[i];
        const uint64_t now = CHECKER->snapshot[suspect.word];
        suspect.wrong = now ^ suspect.right;
        if (rw_ross_is_address(now) || rw_ross_is_address(suspect.right) ||
            is_only_rounded(&suspect))
            continue;
        rw_history *history = rw_ross_history_of(checked, suspect.word);
        if (history->faulty)
            continue;
        const uint64_t times = ++history->left;
        due |= suspect.due = times <= 4 || (times & (times - 1)) == 0;
        checked->suspects[kept++] = suspect;
    }
    checked->suspect_count = due ? kept : 0;
    checked->undoing = false;
}

static void run_arm(void *context) {
    const arm *a = context;
    outcome *result = a->sandbox.memory;
    rw_ross_isolate(&result->reached_out);
    for (size_t i = 0; i < a->checked->suspect_count; i++) {
        const rw_suspect *suspect = &a->checked->suspects[i];
        const uint64_t left = !a->suspect || a->suspect == suspect ? a->left_wrong : 0;
        rw_ross_flip_bits(a->checked, suspect->word, suspect->wrong & ~left);
    }
    rw_ross_take_snapshot(a->checked, result->words);
    tw_event *sent = rw_ross_run_isolated(a->lp, RW_UNCOMMITTED_EVENT, g_tw_pe->cur_event);
    result->behaviour = rw_ross_hash_behaviour(a->lp, sent, true);
    rw_ross_take_snapshot(a->checked, result->words + a->checked->words);
}

static const outcome *run(arm *a, const rw_suspect *suspect, uint64_t left_wrong) {
    rw_error error;
    a->suspect = suspect;
    a->left_wrong = left_wrong;
    const size_t bytes = sizeof(outcome) + 2 * a->checked->words * sizeof(uint64_t);
    rw_ross_need_memory(a->sandbox.memory || rw_sandbox_open(&a->sandbox, bytes, &error), &error);
    const rw_sandbox_end end = rw_sandbox_run(&a->sandbox, run_arm, a);
    CHECKER->lacks_sandbox |= end == RW_SANDBOX_UNAVAILABLE;
    return end == RW_SANDBOX_RETURNED ? a->sandbox.memory : NULL;
}

static bool differ(const outcome *a, const outcome *b, size_t words) {
    bool found = a->behaviour != b->behaviour;
    for (size_t i = 0; !found && i < words; i++) {
        const uint64_t one = a->words[words + i], other = b->words[words + i];
        found = ((one ^ other) & ((one ^ a->words[i]) | (other ^ b->words[i]))) &&
                !rw_ross_is_address(one) && !rw_ross_is_address(other);
    }
    return found;
}

static bool matters(arm *wrong, const rw_suspect *suspect, uint64_t bits, const outcome *right) {
    const outcome *alone = suspect->wrong & bits ? run(wrong, suspect, bits) : NULL;
    return alone && differ(alone, right, wrong->checked->words);
}

/* A word may hold several fields, so the first byte that matters is sought. */
static void find_culprits(arm *wrong, const outcome *right) {
    const rw_checked_lp *checked = wrong->checked;
    for (size_t i = 0; i < checked->suspect_count; i++) {
        const rw_suspect *suspect = &checked->suspects[i];
        if (!suspect->due || !matters(wrong, suspect, UINT64_MAX, right))
            continue;
        rewarp_unrestored row = suspect->row;
        for (row.offset = 0; row.offset < 7; row.offset++)
            if ((uint8_t)(suspect->wrong >> 8 * row.offset) &&
                matters(wrong, suspect, UINT64_MAX >> (56 - 8 * row.offset), right))
                break;
        rw_ross_history_of(checked, suspect->word)->faulty = true;
        rw_ross_find_fault(checked, row, suspect->word);
    }
}

/* Returns how many suspects remain: those that the event left as wrong as they were. */
static size_t experiment(rw_checked_lp *checked, tw_lp *lp) {
    arm arms[2] = {{checked, .lp = lp}, {checked, .lp = lp}};
    const outcome *wrong = run(&arms[0], NULL, UINT64_MAX),
                  *right = wrong ? run(&arms[1], NULL, 0) : NULL;
    size_t kept = 0;
    if (right && differ(wrong, right, checked->words)) {
        find_culprits(&arms[0], right);
    } else if (right) {
        for (size_t i = 0; i < checked->suspect_count; i++) {
            rw_suspect suspect = checked->suspects[i];
            const size_t after = checked->words + suspect.word;
            if ((suspect.wrong = wrong->words[after] ^ right->words[after]))
                checked->suspects[kept++] = suspect;
        }
    }
    rw_sandbox_close(&arms[0].sandbox);
    rw_sandbox_close(&arms[1].sandbox);
    return kept;
}

void rw_ross_try_suspects(rw_checked_lp *checked, tw_lp *lp) {
    if (checked->undoing)
        end_rollback(checked);
    if (!checked->suspect_count)
        return;
    const rw_wall now = rw_wall_now();
    CHECKER->began = CHECKER->began ? CHECKER->began : now;
    const bool has_time = 2 * CHECKER->in_experiments <= now - CHECKER->began + allowance_ns;
    for (size_t i = 0; !has_time && i < checked->suspect_count; i++) /* it is due again next time */
        rw_ross_history_of(checked, checked->suspects[i].word)->left -= checked->suspects[i].due;
    checked->suspect_count = has_time && checked->tries-- ? experiment(checked, lp) : 0;
    CHECKER->in_experiments += rw_wall_now() - now;
}
