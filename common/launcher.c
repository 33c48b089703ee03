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
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS",
                                        "PALS_LOCAL_SIZE"};
    return first_number(names, RW_LENGTH(names));
}

bool rw_launcher_is_evident(void) {
    static const char *const names[] = {"PMI_PORT", "SLURM_STEP_ID", "PALS_RANKID", "ALPS_APP_PE",
                                        "FLUX_TASK_RANK"};
    for (size_t i = 0; i < RW_LENGTH(names); i++)
        if (getenv(names[i]))
            return true;
    return rw_launcher_rank() >= 0;
}
