/* A record of ROSS's binary event trace, and what both of its readers make of one. */
#ifndef RW_FORMATS_ROSS_FAST_RECORD_H
#define RW_FORMATS_ROSS_FAST_RECORD_H

#include "formats/format.h"

#include <endian.h>
#include <math.h>
#include <string.h>

enum { RW_ROSS_RECORD = 24, RW_ROSS_MAX_PAYLOAD = (1 << 16) - 1 };

/* Followed in the file by its payload. */
typedef struct {
    uint32_t source, destination;
    float send, receive, clock;
    uint32_t payload;
} rw_ross_record;

static inline rw_ross_record rw_ross_decode(const unsigned char *bytes) {
    uint32_t words[RW_ROSS_RECORD / 4];
    memcpy(words, bytes, RW_ROSS_RECORD);
    for (size_t i = 0; i < RW_LENGTH(words); i++)
        words[i] = le32toh(words[i]);
    rw_ross_record r;
    memcpy(&r, words, RW_ROSS_RECORD);
    return r;
}

static inline bool rw_ross_is_blank(rw_ross_record r) {
    return r.receive == 0 && !r.source && !r.destination && r.send == 0 && r.clock == 0 &&
           !r.payload;
}

/* The events whose delay single precision may have changed by much. */
typedef struct {
    size_t count;
    float latest;
} rw_ross_rounding;

/* A delay of a few steps of single precision has lost its value. A delay of 0 may be the model's
 * own, and counts only where even whole numbers are rounded. */
static inline void rw_ross_rounding_add(rw_ross_rounding *rounding, rw_ross_record r) {
    const bool hidden =
        (r.receive - r.send < r.receive * 0x1p-21F) & ((r.receive > r.send) | (r.send >= 0x1p24F));
    const float at = r.receive * (float)hidden;
    rounding->count += hidden;
    rounding->latest = at > rounding->latest ? at : rounding->latest;
}

static inline void rw_ross_rounding_mark(rw_ross_rounding rounding, size_t events,
                                         rw_trace_info *info) {
    if (rounding.count * 20 > events)
        rw_trace_mark_coarse(info, rounding.latest - nextafterf(rounding.latest, -INFINITY));
}

#endif
