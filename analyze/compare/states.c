#include "analyze/compare/states.h"

#include "analyze/fields.h"
#include "analyze/words.h"
#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/sort.h"
#include "common/text.h"
#include "formats/sites.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { SENTENCE = 2048, MOST_SAID = 6, MOST_LISTED = 10000 };

#define SAY(text, ...) rw_append((text), SENTENCE, __VA_ARGS__)

typedef struct {
    uint32_t lp, site, handler, field, offset, bytes;
    uint8_t part;
    rw_vtime vtime;
    uint64_t before, after, count;
} fault;

typedef struct {
    const rw_trace *trace;
    rw_sites sites;
    rw_keyed faults;
} fault_scan;

bool rw_reversal_was_checked(const rw_trace *trace) {
    return rw_trace_has(trace, RW_COLUMN(RW_UNR_LP));
}

/* The bytes that differ within one named member vary from case to case. */
static uint64_t key_of(const fault_scan *scan, const fault *f) {
    const uint32_t *types = rw_trace_about(scan->trace)->lp_type,
                   site = rw_site_index(&scan->sites, f->site);
    const uint32_t member = f->field == RW_NO_INDEX ? f->offset : f->field;
    return rw_hash_pair(
        rw_hash_pair(rw_pair_key(types ? types[f->lp] : 0, f->handler), rw_pair_key(site, f->part)),
        member);
}

static bool visit_faults(const rw_block *block, void *context, rw_error *error) {
    fault_scan *scan = context;
    for (size_t i = 0; i < block->rows; i++) {
#define CELL(type, id) ((const type *)block->column[RW_UNR_##id])[i]
        fault row = {CELL(uint32_t, LP),
                     CELL(uint32_t, SITE),
                     CELL(uint32_t, HANDLER),
                     CELL(uint32_t, FIELD),
                     CELL(uint32_t, OFFSET),
                     CELL(uint32_t, BYTES),
                     CELL(uint8_t, PART),
                     CELL(rw_vtime, VTIME),
                     CELL(uint64_t, BEFORE),
                     CELL(uint64_t, AFTER),
                     0};
#undef CELL
        fault *first = rw_keyed_at(&scan->faults, key_of(scan, &row), error);
        if (!first)
            return false;
        row.count = ++first->count;
        if (row.count == 1 || row.vtime < first->vtime)
            *first = row;
    }
    return true;
}

static int earliest_first(const void *left, const void *right) {
    const fault *a = left, *b = right;
    return a->vtime != b->vtime ? RW_ORDER(a->vtime, b->vtime) : RW_ORDER(a->offset, b->offset);
}

static json_t *name_of(const fault_scan *scan, uint32_t site) {
    char buffer[RW_LP_NAME];
    return rw_json_text(rw_site_name(&scan->sites, site, buffer));
}

/* As text, since JSON's numbers do not hold 64 bits. */
static json_t *value_of(const fault *f, uint64_t value) {
    const bool small = f->part == RW_PART_RANDOM || (f->before | f->after) >> 32 == 0;
    return small ? json_sprintf("%" PRIu64, value) : json_sprintf("0x%" PRIx64, value);
}

static json_t *describe(const fault_scan *scan, const fault *f, const char *name) {
    char buffer[RW_LP_NAME];
    return json_pack(
        "{sosososossso sosIsI sosososo}", "name", rw_json_text(name), "type",
        rw_json_type_of(scan->trace, f->lp), "handler", name_of(scan, f->handler), "site",
        name_of(scan, f->site), "part", f->part == RW_PART_RANDOM ? "random" : "state", "field",
        name_of(scan, f->field), "offset",
        f->offset == RW_NO_INDEX ? json_null() : json_integer(f->offset), "bytes",
        (json_int_t)f->bytes, "count", (json_int_t)f->count, "lp",
        rw_json_text(rw_trace_lp_name(scan->trace, f->lp, buffer)), "vtime", rw_json_real(f->vtime),
        "before", value_of(f, f->before), "after", value_of(f, f->after));
}

bool rw_faults_find(json_t *faults, rw_trace *trace, const char *name, rw_error *error) {
    fault_scan scan = {trace, .faults.item_size = sizeof(fault)};
    bool ok = !rw_reversal_was_checked(trace) ||
              (rw_sites_load(&scan.sites, trace, error) &&
               rw_trace_scan(trace, RW_UNRESTORED, rw_table_columns(RW_UNRESTORED), visit_faults,
                             &scan, error));
    size_t count;
    fault *found = rw_keyed_release(&scan.faults, &count);
    rw_sort(found, count, sizeof *found, earliest_first);
    for (size_t i = 0; ok && i < count && i < MOST_LISTED; i++)
        ok = json_array_append_new(faults, describe(&scan, &found[i], name)) == 0 ||
             rw_fail(error, "out of memory");
    free(found);
    rw_sites_free(&scan.sites);
    return ok;
}

static void say_what(char *text, const json_t *f, bool random) {
    const json_t *offset = json_object_get(f, "offset");
    const json_int_t from = json_integer_value(offset),
                     bytes = json_integer_value(json_object_get(f, "bytes"));
    if (random) {
        SAY(text, json_is_null(offset) ? "a random stream" : "random stream %lld", from);
        return;
    }
    SAY(text, "%s", rw_text_in(f, "field") ? rw_text_in(f, "field") : "the state");
    if (!json_is_null(offset))
        SAY(text, bytes > 1 ? " (bytes %lld to %lld)" : " (byte %lld)", from, from + bytes - 1);
}

static void say_fault(const json_t *f, rw_output *output) {
    const bool random = strcmp(rw_text_in(f, "part"), "random") == 0;
    char text[SENTENCE] = "The reverse handler";
    if (rw_text_in(f, "handler"))
        SAY(text, " %s", rw_text_in(f, "handler"));
    if (rw_text_in(f, "type"))
        SAY(text, " of type %s", rw_say_name(rw_text_in(f, "type")).text);
    SAY(text, " does not restore ");
    say_what(text, f, random);
    if (rw_text_in(f, "site"))
        SAY(text, " when it undoes an event sent in %s", rw_text_in(f, "site"));
    SAY(text,
        ". At LP %s and virtual time %s of %s, %s %s before the execution and %s after undoing it.",
        rw_say_name(rw_text_in(f, "lp")).text, rw_say(rw_number_in(f, "vtime"), RW_SHOW_EXACT).text,
        rw_say_name(rw_text_in(f, "name")).text,
        random ? "the count of draws was" : "the value was", rw_text_in(f, "before"),
        rw_text_in(f, "after"));
    rw_output_sentence(output, "findings", true, "%s", text);
}

void rw_faults_say(const json_t *faults, rw_output *output) {
    const size_t count = json_array_size(faults);
    for (size_t i = 0; i < count && i < MOST_SAID; i++)
        say_fault(json_array_get(faults, i), output);
    if (count > MOST_SAID)
        rw_output_sentence(output, "findings", true,
                           "--json lists all %zu faults of reverse handlers.", count);
}

static bool keep_last_states(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    uint64_t *last = context;
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const uint64_t *state = block->column[RW_EXEC_STATE];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    for (size_t i = 0; i < block->rows; i++)
        if (fate[i] == RW_COMMITTED)
            last[lp[i]] = state[i];
    return true;
}

bool rw_match_states(rw_state_match *match, rw_trace *const traces[2], rw_error *error) {
    const rw_column_set columns = RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_STATE);
    const uint32_t lps = rw_trace_about(traces[0])->lps;
    *match = (rw_state_match){.compared = rw_trace_has(traces[0], columns) &&
                                          rw_trace_has(traces[1], columns) &&
                                          rw_trace_about(traces[1])->lps == lps};
    if (!match->compared)
        return true;
    uint64_t *last = rw_alloc(lps, 2 * sizeof *last, error);
    bool ok = last != NULL;
    for (size_t i = 0; ok && i < 2; i++)
        ok = rw_trace_scan(traces[i], RW_EXECUTIONS, columns | RW_COLUMN(RW_EXEC_FATE),
                           keep_last_states, last + i * lps, error);
    for (uint32_t lp = 0; ok && lp < lps; lp++) {
        const uint64_t a = last[lp], b = last[(size_t)lps + lp];
        if (a != b && a != RW_NO_ID && b != RW_NO_ID && match->count++ == 0)
            match->first = lp;
    }
    free(last);
    return ok;
}
