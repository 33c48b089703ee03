/* A cell as the value of a metric record. */
#ifndef RW_FORMATS_OTF2_METRICS_H
#define RW_FORMATS_OTF2_METRICS_H

#include "formats/schema.h"

#include <endian.h>
#include <libdeflate.h>
#include <otf2/otf2.h>
#include <string.h>

static inline OTF2_Type rw_metric_type(rw_cell_type type) {
    return type == RW_F64 ? OTF2_TYPE_DOUBLE : type == RW_I64 ? OTF2_TYPE_INT64 : OTF2_TYPE_UINT64;
}

static inline OTF2_MetricValue rw_metric_of_cell(rw_cell_type type, const void *cells, size_t row) {
    OTF2_MetricValue value;
    if (type == RW_U8)
        value.unsigned_int = ((const uint8_t *)cells)[row];
    else if (type == RW_U32)
        value.unsigned_int = ((const uint32_t *)cells)[row];
    else
        memcpy(&value, (const char *)cells + row * sizeof value, sizeof value);
    return value;
}

/* False where the value does not fit. */
static inline bool rw_cell_of_metric(rw_cell_type type, OTF2_MetricValue value, void *cells,
                                     size_t row) {
    if (type == RW_U8)
        return (((uint8_t *)cells)[row] = (uint8_t)value.unsigned_int) == value.unsigned_int;
    if (type == RW_U32)
        return (((uint32_t *)cells)[row] = (uint32_t)value.unsigned_int) == value.unsigned_int;
    memcpy((char *)cells + row * sizeof value, &value, sizeof value);
    return true;
}

/* Continues a table's checksum by a row, whose values count as little-endian words. */
static inline uint32_t rw_metric_checksum(uint32_t checksum, const OTF2_MetricValue *values,
                                          uint8_t count) {
    uint64_t words[UINT8_MAX];
    for (uint8_t i = 0; i < count; i++)
        words[i] = htole64(values[i].unsigned_int);
    return count ? libdeflate_crc32(checksum, words, count * sizeof *words) : checksum;
}

#endif
