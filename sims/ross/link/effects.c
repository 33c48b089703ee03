/* What code in a sandbox does beside an LP: to the program's variables, and to standard output. */
#include "sims/ross/link/isolate.h"

#include "common/random.h"

#include <link.h>

/* A sum over the words, so that the difference of two tells only of those that changed. */
__attribute__((no_sanitize("address"))) static uint64_t sum_words(uintptr_t from, uintptr_t until) {
    const uint64_t *own = (const uint64_t *)&rw_ross;
    uint64_t sum = 0;
    for (uintptr_t at = (from + 7) / 8 * 8; at + 8 <= until; at += 8) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives a segment as a number */
        const uint64_t *word = (const uint64_t *)at;
        if (word == own)
            at += sizeof rw_ross - 8;
        else if (*word && !rw_ross_is_address(*word))
            sum += rw_hash_pair(*word, at);
    }
    return sum;
}

static int sum_if_program(struct dl_phdr_info *object, size_t size, void *sum) {
    (void)size;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const uintptr_t from = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
        const uintptr_t until = from + object->dlpi_phdr[i].p_memsz;
        if (object->dlpi_phdr[i].p_type == PT_LOAD && from <= (uintptr_t)&rw_ross &&
            (uintptr_t)&rw_ross < until)
            *(uint64_t *)sum = sum_words(from, until);
    }
    return 0;
}

static uint64_t sum_variables(void) {
    uint64_t sum = 0;
    dl_iterate_phdr(sum_if_program, &sum);
    return sum;
}

uint64_t rw_ross_hash_effects(void (*work)(void *), void *context) {
    char *printed;
    size_t bytes;
    if (!(stdout = open_memstream(&printed, &bytes)))
        _exit(1);
    const uint64_t before = sum_variables();
    work(context);
    const uint64_t change = sum_variables() - before;
    return fflush(stdout) == 0 ? rw_ross_hash_bytes(change, printed, bytes) : change;
}
