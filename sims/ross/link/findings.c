/* The faults of reverse handlers: one for each handler, site and word or stream on each rank. They
 * get their names after the run. */
#include "sims/ross/link/reversal.h"

#include "common/random.h"
#include "common/text.h"

typedef struct {
    rewarp_unrestored row;
    const rw_checked_lp *checked;
    size_t word;
} finding;

typedef struct {
    char text[5 * RW_SYMBOL_TEXT];
} sentence;

void rw_ross_open_findings(rw_ross_checker *checker) {
    checker->histories.item_size = sizeof(rw_history);
    checker->findings.item_size = sizeof(finding);
}

static uintptr_t handler_of(const rw_checked_lp *checked) {
    return (uintptr_t)(checked->inner ? checked->inner : checked->type)->revent;
}

static void *item_for(rw_keyed *map, const rw_checked_lp *checked, uint64_t what) {
    rw_error error;
    void *item = rw_keyed_at(map, rw_hash_pair(handler_of(checked), what), &error);
    rw_ross_need_memory(item != NULL, &error);
    return item;
}

rw_history *rw_ross_history_of(const rw_checked_lp *checked, size_t word) {
    return item_for(&rw_ross.checker->histories, checked, word);
}

/* From the byte at `offset` in the word. Most fields have four, so a right half is left out. */
static void narrow(rewarp_unrestored *row, const rw_region *region, size_t word) {
    const unsigned skipped = row->offset;
    row->offset += (uint32_t)((word - region->first_word) * sizeof(uint64_t));
    row->bytes = (skipped >= 4 || (row->before ^ row->after) >> 32 ? 8 : 4) - skipped;
    row->before = (row->before >> 8 * skipped) & (UINT64_MAX >> (64 - 8 * row->bytes));
    row->after = (row->after >> 8 * skipped) & (UINT64_MAX >> (64 - 8 * row->bytes));
}

void rw_ross_find_fault(const rw_checked_lp *checked, rewarp_unrestored row, size_t word) {
    if (row.part == REWARP_PART_STATE)
        narrow(&row, rw_ross_region_of(checked, word), word);
    const uint64_t what = rw_hash_pair(rw_pair_key(row.site, row.offset), 2 * word + row.part);
    finding *found = item_for(&rw_ross.checker->findings, checked, what);
    if (!found->checked)
        *found = (finding){row, checked, word};
}

/* A block is named after the member that leads to it, like `credits[]`. */
static void name_field(const finding *found, char name[RW_SYMBOL_TEXT]) {
    const rw_checked_lp *checked = found->checked;
    const rw_region *region = rw_ross_region_of(checked, found->word),
                    *own = checked->regions + checked->own;
    size_t offset = found->row.offset, depth = 0;
    for (; region != own && region != checked->regions; depth++) {
        const size_t pointer = region->pointer;
        region = rw_ross_region_of(checked, pointer);
        offset = (pointer - region->first_word) * sizeof(uint64_t);
    }
    rw_name_member(rw_ross.symbols,
                   region == own ? handler_of(checked) : (uintptr_t)checked->type->revent, offset,
                   name);
    if (!*name && depth)
        rw_append(name, RW_SYMBOL_TEXT, "(pointer at byte %zu)", offset);
    while (depth--)
        rw_append(name, RW_SYMBOL_TEXT, "[]");
}

static sentence record_fault(rewarp_recorder *recorder, finding *found) {
    rewarp_unrestored *row = &found->row;
    const rw_source_line handler = rw_line_of_function(rw_ross.symbols, handler_of(found->checked));
    row->handler = rewarp_record_site(recorder, handler.function,
                                      *handler.file ? handler.file : NULL, handler.line);
    sentence said = {""};
    rw_append(said.text, sizeof said.text, "the reverse handler %s", handler.function);
    if (handler.line)
        rw_append(said.text, sizeof said.text, " (%s:%u)", basename(handler.file), handler.line);
    char field[RW_SYMBOL_TEXT] = "";
    if (row->part == REWARP_PART_STATE)
        name_field(found, field);
    if (*field)
        row->field = rewarp_record_site(recorder, field, NULL, 0);
    rewarp_record_unrestored(recorder, row);
    if (row->part == REWARP_PART_RANDOM)
        rw_append(said.text, sizeof said.text, " reverses too %s draws from random stream %u",
                  (int64_t)(row->after - row->before) > 0 ? "few" : "many", row->offset);
    else if (*field)
        rw_append(said.text, sizeof said.text, " does not restore %s", field);
    else
        rw_append(said.text, sizeof said.text, " does not restore bytes %u to %u of the state",
                  row->offset, row->offset + row->bytes - 1);
    return said;
}

void rw_ross_report_faults(rewarp_recorder *recorder) {
    const rw_keyed *findings = &rw_ross.checker->findings;
    sentence *own = rw_ross_alloc_all(findings->count, sizeof *own);
    for (size_t i = 0; i < findings->count; i++)
        own[i] = record_fault(recorder, (finding *)findings->items + i);
    size_t count;
    sentence *all = rw_ross_gather(own, findings->count, sizeof *own, &count);
    unsigned long long sums[2] = {rw_ross.observer.undone, rw_ross.checker->lacks_sandbox};
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_UNSIGNED_LONG_LONG, MPI_SUM, MPI_COMM_ROSS);
    rw_notes notes = {0};
    for (size_t i = 0; i < count; i++)
        rw_note(&notes, "%s", all[i].text);
    if (sums[1])
        rw_note(&notes, "this system allows no sandbox (fork and seccomp), so only the random "
                        "streams were checked");
    else if (!sums[0])
        rw_note(&notes, "nothing was rolled back, so no reverse handler was checked; run with "
                        "--synch=3 on two or more ranks");
    else if (!count)
        rw_note(&notes, "no reverse handler was seen to be faulty in %llu undone events", sums[0]);
    rw_ross_print_notes(&notes);
    free(all);
    free(own);
}
