/* What an LP's state consists of. The C library does not tell where a block ends, so the blocks
 * that init handlers allocate are noted. */
#include "sims/ross/link/reversal.h"

#include "common/memory.h"
#include "sims/ross/link/isolate.h"

#include <dlfcn.h>

/* Larger blocks are taken for tables that the LPs share. */
enum { MOST_BYTES = 256 << 10 };

typedef struct {
    rw_checked_lp *owner;
    size_t bytes, region; /* 0 until it is one */
} block;

static void forget_block(void *start) {
    rw_ross_checker *checker = rw_ross.checker;
    block *known = checker->noting ? NULL : rw_keyed_find(&checker->blocks, (uintptr_t)start);
    if (known && known->region)
        known->owner->regions[known->region].start = NULL;
    if (known)
        *known = (block){0};
}

void rw_ross_note_block(void *start, size_t bytes, const void *caller) {
    rw_ross_checker *checker = rw_ross.checker;
    if (!checker->starting || !start || checker->noting ||
        rw_code_ranges_hold(&checker->logs, (uintptr_t)caller))
        return;
    rw_error error;
    checker->noting = true;
    block *noted = rw_keyed_at(&checker->blocks, (uintptr_t)start, &error);
    checker->noting = false;
    rw_ross_need_memory(noted != NULL, &error);
    *noted = (block){checker->starting, .bytes = bytes};
}

WRAPPER(void *, malloc, size_t bytes) {
    void *start = REAL(malloc)(bytes);
    if (rw_ross.checker)
        rw_ross_note_block(start, bytes, __builtin_return_address(0));
    return start;
}

WRAPPER(void *, calloc, size_t count, size_t size) {
    void *start = REAL(calloc)(count, size);
    if (rw_ross.checker)
        rw_ross_note_block(start, count * size, __builtin_return_address(0));
    return start;
}

WRAPPER(void *, realloc, void *start, size_t bytes) {
    if (rw_ross.checker)
        forget_block(start);
    return REAL(realloc)(start, bytes);
}

WRAPPER(void, free, void *start) {
    if (rw_ross.checker)
        forget_block(start);
    REAL(free)(start);
}

static size_t words_in(size_t bytes) {
    return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t);
}

static size_t bytes_of_word(const rw_region *region, size_t word) {
    return ROSS_MIN(sizeof(uint64_t),
                    region->bytes - (word - region->first_word) * sizeof(uint64_t));
}

uint64_t rw_ross_read_word(const rw_region *region, size_t word) {
    uint64_t value = 0;
    if (region->start)
        memcpy(&value, region->start + (word - region->first_word) * sizeof value,
               bytes_of_word(region, word));
    return value;
}

const rw_region *rw_ross_region_of(const rw_checked_lp *checked, size_t word) {
    const rw_region *region = checked->regions + checked->region_count - 1;
    while (region->first_word > word)
        region--;
    return region;
}

void rw_ross_flip_bits(const rw_checked_lp *checked, size_t word, uint64_t bits) {
    const rw_region *region = rw_ross_region_of(checked, word);
    const uint64_t value = rw_ross_read_word(region, word) ^ bits;
    if (region->start)
        memcpy(region->start + (word - region->first_word) * sizeof value, &value,
               bytes_of_word(region, word));
}

void rw_ross_take_snapshot(const rw_checked_lp *checked, uint64_t *words) {
    for (size_t i = 0; i < checked->region_count; i++) {
        const rw_region *region = &checked->regions[i];
        if (!region->start || !region->bytes)
            continue;
        words[region->first_word + words_in(region->bytes) - 1] = 0;
        memcpy(words + region->first_word, region->start, region->bytes);
    }
}

static size_t add_region(rw_checked_lp *checked, void *start, size_t bytes, size_t pointer) {
    rw_error error;
    rw_ross_need_memory(
        RW_RESERVE(checked->regions, checked->region_capacity, checked->region_count + 1, &error),
        &error);
    checked->regions[checked->region_count] = (rw_region){start, bytes, checked->words, pointer};
    checked->words += words_in(bytes);
    return checked->region_count++;
}

/* `type` may be any other variable. */
__attribute__((no_sanitize("address"))) static bool is_network_type(const tw_lptype *type) {
    return type->map == codes_mapping;
}

/* A network LP of CODES holds a pointer to a type, and one to a state of that type. */
static void find_inner_type(rw_checked_lp *checked) {
    const tw_lptype *const *members = (const tw_lptype *const *)checked->regions->start;
    const size_t words = checked->regions->bytes / sizeof(uint64_t);
    for (size_t word = 0; checked->region_count > 1 && word < words; word++) {
        const tw_lptype *type = members[word];
        Dl_info in_program;
        if (!rw_ross_is_address((uintptr_t)type) || (uintptr_t)type % sizeof(uint64_t) ||
            !dladdr(type, &in_program) || !is_network_type(type))
            continue;
        for (size_t i = 1; i < checked->region_count && checked->regions[i].pointer < words; i++)
            if (checked->regions[i].bytes == type->state_sz) {
                checked->inner = type;
                checked->own = i;
            }
    }
}

void rw_ross_find_regions(rw_checked_lp *checked, const tw_lp *lp) {
    add_region(checked, lp->cur_state, checked->type->state_sz, 0);
    for (size_t word = 0, in = 0; word < checked->words; word++) {
        in += in + 1 < checked->region_count && checked->regions[in + 1].first_word == word;
        const uint64_t address = rw_ross_read_word(&checked->regions[in], word);
        block *found = address ? rw_keyed_find(&rw_ross.checker->blocks, address) : NULL;
        void *start;
        memcpy(&start, &address, sizeof start);
        if (found && found->owner == checked && !found->region && found->bytes &&
            checked->words * sizeof address + found->bytes <= checked->type->state_sz + MOST_BYTES)
            found->region = add_region(checked, start, found->bytes, word);
    }
    if (rw_ross_is_codes())
        find_inner_type(checked);
}

void rw_ross_open_blocks(rw_ross_checker *checker) {
    /* CODES keeps what reverse handlers need on stacks, which also shrink as GVT advances. */
    static const char *const logs[] = {"rc_stack_create", NULL};
    checker->blocks.item_size = sizeof(block);
    rw_symbols_find(rw_ross.symbols, logs, &checker->logs);
}
