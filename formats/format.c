#include "formats/format.h"

#include "common/text.h"

#include <string.h>
#include <strings.h>

/* In the order of recognition: those with a signature first, and last CSV, which is any text. */
/* clang-format off */
#define FORMATS(X) \
    X(rw_journal_format) \
    X(rw_otf2_format) \
    X(rw_hdf5_format) \
    X(rw_mistaken_format) \
    X(rw_ross_format) \
    X(rw_desmetrics_format) \
    X(rw_csv_format) \
    X(rw_perfetto_format)
/* clang-format on */

#define DECLARE(format) extern const rw_format format;
#define ADDRESS(format) &(format),
FORMATS(DECLARE)
static const rw_format *const formats[] = {FORMATS(ADDRESS) NULL};

const rw_format *rw_format_of_source(const rw_source *source) {
    for (const rw_format *const *format = formats; *format; format++)
        if ((*format)->recognise && (*format)->recognise(source))
            return *format;
    return NULL;
}

const rw_format *rw_format_of_output(const char *path, rw_error *error) {
    const char *dot = strrchr(path, '.');
    char valid[256] = "";
    for (const rw_format *const *format = formats; *format; format++) {
        const char *extension = (*format)->extension;
        if (!extension)
            continue;
        if (dot && strcasecmp(dot, extension) == 0)
            return *format;
        rw_append(valid, sizeof valid, "%s%s (%s)", *valid ? ", " : "", extension, (*format)->name);
    }
    rw_error_set(error, RW_USAGE, "%s: the name must end in one of: %s", path, valid);
    return NULL;
}
