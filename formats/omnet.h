/* The files of OMNeT++. One vector of a result file can be read as a series. */
#ifndef RW_FORMATS_OMNET_H
#define RW_FORMATS_OMNET_H

#include "formats/source.h"
#include "formats/values.h"

typedef enum {
    RW_NOT_OMNET,
    RW_OMNET_EVENT_LOG, /* .elog */
    RW_OMNET_RESULTS,   /* .vec or .sca */
    RW_OMNET_DERIVED    /* the index of a .vec, or scavetool's records of mixed results */
} rw_omnet_kind;

rw_omnet_kind rw_omnet_kind_of(const rw_source *source);

/* `choice` is a vector's name, with or without its module's path. Of a file with one vector it
 * may also be a column's number, or NULL for the values. The caller frees the series even after a
 * failure. */
bool rw_omnet_read_vector(rw_source *source, const char *choice, rw_series *series, rw_notes *notes,
                          rw_error *error);

#endif
