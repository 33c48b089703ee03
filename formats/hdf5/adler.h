/* zlib's adler32, on vectors, for at most 64 KiB. */
#ifndef RW_FORMATS_HDF5_ADLER_H
#define RW_FORMATS_HDF5_ADLER_H

#include <stddef.h>
#include <stdint.h>

enum { RW_ADLER_START = 1 };

/* Both continue `check`; the second by `count` copies of one byte. */
uint32_t rw_adler32(uint32_t check, const uint8_t *data, size_t bytes);
uint32_t rw_adler32_of_run(uint32_t check, uint8_t byte, size_t count);

#endif
