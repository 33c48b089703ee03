/* OTF2 as a trace format. In a build without libotf2, both calls fail and say so. */
#ifndef RW_FORMATS_OTF2_FORMAT_H
#define RW_FORMATS_OTF2_FORMAT_H

#include "formats/format.h"

bool rw_otf2_open(rw_trace *trace, rw_source *source, rw_error *error);
bool rw_otf2_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error);

#endif
