/* Writing a mapping as a table. */
#include "replay/graph/mapping.h"

#include "common/outfile.h"
#include "formats/csv/write.h"

#include <string.h>

#define HEADER "lp,rank"

bool rw_mapping_write(const rw_mapping *mapping, const char *path, const char *const *lp_names,
                      rw_error *error) {
    rw_outfile file;
    if (!rw_outfile_open(&file, path, true, error))
        return false;
    fputs(mapping->groups ? HEADER ",group\n" : HEADER "\n", file.stream);
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        if (lp_names)
            rw_csv_write_name(file.stream, lp_names[lp]);
        else
            fprintf(file.stream, "%u", lp);
        fprintf(file.stream, ",%u", mapping->lp_rank[lp]);
        if (mapping->groups)
            fprintf(file.stream, ",%u", mapping->lp_group[lp]);
        fputc('\n', file.stream);
    }
    return rw_outfile_commit(&file, error);
}

static bool has_our_header(const char *path, const char *kind) {
    (void)kind;
    char line[32] = "";
    FILE *stream = fopen(path, "r");
    const bool read = stream && fgets(line, sizeof line, stream);
    if (stream)
        fclose(stream);
    return read && (strcmp(line, HEADER "\n") == 0 || strcmp(line, HEADER ",group\n") == 0);
}

bool rw_mapping_may_replace(const char *path, bool force, rw_error *error) {
    return rw_outfile_may_replace(path, "mapping", has_our_header, force, error);
}
