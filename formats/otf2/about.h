/* All that a trace holds beside its rows, as JSON. Our archives keep it in their first strings. */
#ifndef RW_FORMATS_OTF2_ABOUT_H
#define RW_FORMATS_OTF2_ABOUT_H

#include "formats/trace.h"

/* Properties of the anchor file: the format's version, how many strings the JSON takes, and
 * its CRC-32. The JSON has that of each table's values. An older archive has none. */
#define RW_OTF2_VERSION_PROPERTY "REWARP::FORMAT_VERSION"
#define RW_OTF2_STRINGS_PROPERTY "REWARP::DESCRIPTION_STRINGS"
#define RW_OTF2_CHECKSUM_PROPERTY "REWARP::DESCRIPTION_CHECKSUM"

/* An object with the members of `info` as keys; NULL where memory ran out. */
json_t *rw_otf2_about(const rw_trace_info *info);

/* Fills a blank trace's info. False where `about` is not what rw_otf2_about makes. */
bool rw_otf2_info(const json_t *about, rw_trace_info *info);

#endif
