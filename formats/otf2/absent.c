/* Takes the place of the reader and the writer in a build without libotf2. */
#include "formats/otf2/files.h"
#include "formats/otf2/format.h"

static bool refuse(const char *path, rw_error *error) {
    return rw_fail(error,
                   "%s: Rewarp was built without OTF2; use HDF5 (.h5), or build it with "
                   "OTF2_PREFIX=DIR",
                   path);
}

bool rw_otf2_open(rw_trace *trace, rw_source *source, rw_error *error) {
    (void)source;
    return refuse(trace->path, error);
}

bool rw_otf2_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error) {
    (void)trace, (void)options;
    return refuse(path, error);
}

bool rw_otf2_check_target(const char *anchor, bool replace, rw_error *error) {
    (void)replace;
    return refuse(anchor, error);
}
