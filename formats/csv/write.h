/* Writing a trace as CSV. */
#ifndef RW_FORMATS_CSV_WRITE_H
#define RW_FORMATS_CSV_WRITE_H

#include "formats/format.h"
#include "formats/text/printer.h"

/* The committed events as an event list, which reads back as the same event graph. Of a trace
 * without executions, the messages. */
bool rw_csv_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error);

/* One table with the columns that the trace has, LPs by name, and unknown cells left empty. */
bool rw_csv_write_table(rw_trace *trace, rw_table_id table, const char *path,
                        rw_write_options options, rw_error *error);

/* An LP's name as a cell that stays text in a spreadsheet, and reads back as it was. */
void rw_csv_write_name(FILE *stream, const char *name);
void rw_csv_print_name(rw_printer *printer, const char *name);

#endif
