#include "common/launcher.h"

#include "common/text.h"

#include <limits.h>
#include <stdlib.h>

/* The number in the first of these variables that holds one, or -1. */
static int first_number(const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *text = getenv(names[i]);
        uint64_t number;
        if (text && rw_parse_count(text, &number) && number <= INT_MAX)
            return (int)number;
    }
    return -1;
}

int rw_launcher_rank(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    return first_number(names, RW_LENGTH(names));
}

int rw_launcher_ranks(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
    return first_number(names, RW_LENGTH(names));
}

int rw_launcher_local_ranks(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"};
    return first_number(names, RW_LENGTH(names));
}
