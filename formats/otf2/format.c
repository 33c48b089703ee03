#include "formats/otf2/format.h"

#include <string.h>

static bool recognise(const rw_source *source) {
    return source->head_size >= 7 && source->head[0] == 3 &&
           memcmp(source->head + 2, "OTF2", 5) == 0;
}

const rw_format rw_otf2_format = {.name = "OTF2",
                                  .recognise = recognise,
                                  .open = rw_otf2_open,
                                  .extension = ".otf2",
                                  .write = rw_otf2_write};
