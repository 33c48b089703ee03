/* Finding the traces in a folder, such as the one that ROSS writes its instrumentation to. */
#ifndef RW_FORMATS_FOLDER_H
#define RW_FORMATS_FOLDER_H

#include "common/error.h"

typedef struct {
    char **items;
    size_t count, capacity;
} rw_paths;

/* The traces in a folder, known by their content, or else those in its subfolders; at least one.
 * Any other path stands for itself. Free the list after a failure too. */
bool rw_find_traces(rw_paths *traces, const char *path, rw_error *error);
void rw_paths_free(rw_paths *paths);

#endif
