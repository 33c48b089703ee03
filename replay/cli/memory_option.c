#include "replay/cli/memory_option.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/resident.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MB = 1000000, LEAST_DEFAULT = 256 * MB, FOR_SCRATCH_PAGES = 16 * MB };

/* 4G and 4GB are powers of 1000, and 4GiB of 1024. 0 for what is no size. */
static uint64_t parse_size(const char *text) {
    static const char prefixes[] = "KMGT";
    char *unit;
    double bytes = strtod(text, &unit);
    unit += strspn(unit, " ");
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        const bool binary = *++unit == 'i';
        bytes *= pow(binary ? 1024 : 1000, (double)(prefix - prefixes + 1));
        unit += binary;
    }
    return (!*unit || strcasecmp(unit, "B") == 0) && bytes > 0 && bytes < 0x1p63 ? (uint64_t)bytes
                                                                                 : 0;
}

bool rw_memory_option_open(const rw_args *args, uint32_t sharers, rw_error *error) {
    const char *text = rw_args_text(args, "memory", NULL);
    const uint64_t bound = text ? parse_size(text) : rw_memory_available() / sharers / 4 * 3;
    if (text && bound < RW_LEAST_BOUND)
        return rw_fail_usage(error, "--memory takes a size of at least %dM, such as 4G, not '%s'",
                             RW_LEAST_BOUND / MB, text);
    const rw_resident program = rw_resident_now();
    const uint64_t taken = program.heap + program.files + FOR_SCRATCH_PAGES;
    if (text)
        rw_limit_heap(bound > taken ? bound - taken : 1);
    rw_paging_open(text || bound > LEAST_DEFAULT ? bound : LEAST_DEFAULT);
    return true;
}

void rw_memory_option_note(rw_notes *notes) {
    if (rw_paging_bound())
        rw_note(notes, "to stay within %.0f MB, the trace is streamed through scratch files in %s",
                (double)rw_paging_bound() / MB, rw_scratch_folder());
}

void rw_memory_option_close(const rw_args *args, bool warns) {
    const char *text = rw_args_text(args, "memory", NULL);
    rw_notes notes = {0};
    rw_paging_close();
    rw_limit_heap(0);
    if (warns && text && rw_resident_peak() > parse_size(text))
        rw_note(&notes,
                "warning: the command took %.0f MB, more than --memory; docs/input.md "
                "says what the bound cannot cover",
                (double)rw_resident_peak() / MB);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
}
