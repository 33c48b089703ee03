/* Streams for other tools, and the forecasts that those make for them, as CSV. A row is a message.
 * A forecast stands in the row whose increment or horizon it predicts, in a column that the other
 * tool adds; docs/forecasters.md has the format. Streams must have been read `with_times`. */
#ifndef RW_REPLAY_SCORING_EXCHANGE_H
#define RW_REPLAY_SCORING_EXCHANGE_H

#include "replay/scoring/target.h"

/* The number of the message, from 0, whose row holds what is forecast at this step. */
static inline size_t rw_message_of_step(rw_target target, size_t step) {
    return step + (rw_is_horizon(target) ? 1 : 2);
}

/* False for a message that is not scored. */
bool rw_step_of_message(rw_target target, const rw_stream *stream, size_t message, size_t *step);

/* Returns the number of rows that are scored. */
uint64_t rw_export_streams(const rw_streams *streams, rw_target target, FILE *file);

enum { RW_MAX_IMPORTS = 64 };

typedef struct {
    char name[RW_SPEC_TEXT];
    double *values; /* by stream, then step */
} rw_imported_forecasts;

/* A zeroed one is empty. */
typedef struct {
    rw_imported_forecasts items[RW_MAX_IMPORTS];
    size_t count;
    size_t *starts; /* [streams + 1]: where each stream's steps start among the values */
} rw_imports;

/* Adds each column of forecasts in a file. It refuses one that lacks a scored message, repeats
 * one, or differs from the streams. Free the imports also after a failure. `notes` may be NULL. */
bool rw_import_forecasts(rw_imports *imports, const char *path, const rw_streams *streams,
                         rw_target target, rw_notes *notes, rw_error *error);
void rw_imports_free(rw_imports *imports);

#endif
