/* The text of one line of a ROSS log. */
#ifndef RW_FORMATS_ROSS_STATS_LINE_H
#define RW_FORMATS_ROSS_STATS_LINE_H

#include "formats/text/lines.h"

/* Takes out what terminals, loggers and launchers add. */
void rw_ross_remove_noise(char *text);

/* Cuts "LABEL [a remark] NUMBER seconds" down to what ends with the label. */
bool rw_ross_split_statistic(char *text, size_t *length, double *value);

bool rw_ross_ends_with(const char *text, size_t length, const char *end);
bool rw_ross_is_cut_off(const rw_line *line);

#endif
