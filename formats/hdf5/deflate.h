/* Zlib streams (RFC 1950 and 1951) for the planes of shuffled cells, fast enough to be written
 * during a run. Such a plane is mostly noise, or runs of one byte, or the low byte of a counter.
 * So the encoder looks only for long repeats of the last byte or of the last 256, and stores all
 * else as it is. libdeflate reads the streams; its fastest level takes many times as long to write
 * them. */
#ifndef RW_FORMATS_HDF5_DEFLATE_H
#define RW_FORMATS_HDF5_DEFLATE_H

#include <stddef.h>
#include <stdint.h>

enum { RW_DEFLATE_MOST = 65535, RW_DEFLATE_SLACK = 32 };

/* Of at most RW_DEFLATE_MOST bytes, into room for RW_DEFLATE_SLACK more. Returns the length. */
size_t rw_deflate(const uint8_t *data, size_t bytes, uint8_t *stream);

#endif
