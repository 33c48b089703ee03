#include "replay/cli/memory_option.h"

#include "common/paging.h"
#include "common/resident.h"

#include <ctype.h>
#include <linux/magic.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/vfs.h>

enum { MB = 1000000, LEAST_DEFAULT = 256 * MB };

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
    if (text && bound < MB)
        return rw_fail_usage(error, "--memory takes a size of at least 1M, such as 4G, not '%s'",
                             text);
    rw_paging_open(text || bound > LEAST_DEFAULT ? bound : LEAST_DEFAULT);
    return true;
}

void rw_memory_option_note(rw_notes *notes) {
    struct statfs disk;
    if (!rw_paging_bound())
        return;
    rw_note(notes,
            "the trace needs more than %.0f MB, so it is streamed through scratch files in %s",
            (double)rw_paging_bound() / MB, rw_scratch_folder());
    if (statfs(rw_scratch_folder(), &disk) == 0 && disk.f_type == TMPFS_MAGIC)
        rw_note(notes, "warning: %s is held in memory; set TMPDIR to a folder on a disk",
                rw_scratch_folder());
}

void rw_memory_option_close(const rw_args *args, bool warns) {
    const char *text = rw_args_text(args, "memory", NULL);
    rw_notes notes = {0};
    rw_paging_close();
    if (warns && text && rw_resident_peak() > parse_size(text))
        rw_note(&notes,
                "warning: the command took %.0f MB, more than --memory; docs/streaming.md "
                "says what the bound cannot cover",
                (double)rw_resident_peak() / MB);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
}
