/* What Linux says of this process's memory, in bytes. What it does not say counts as 0. */
#ifndef RW_COMMON_RESIDENT_H
#define RW_COMMON_RESIDENT_H

#include <stdint.h>

typedef struct {
    uint64_t heap, files; /* the second is of mapped files, the program's own included */
    uint64_t mapped;      /* the address space in use */
} rw_resident;

rw_resident rw_resident_now(void);
uint64_t rw_resident_peak(void);

/* The machine's free memory, or the least limit of the process's control groups.
 * UINT64_MAX where neither is known. */
uint64_t rw_memory_available(void);

#endif
