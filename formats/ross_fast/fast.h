/* Reads the usual ROSS event trace on all cores, straight into the order of the event graph: a
 * whole, plain file of committed events, with dense LP numbers. It declines any other file, for
 * which formats/ross.c has the rules and the messages. Both give the same graph. */
#ifndef RW_FORMATS_ROSS_FAST_FAST_H
#define RW_FORMATS_ROSS_FAST_FAST_H

#include "formats/format.h"

/* False, with the trace unchanged, where it declines the file or runs out of memory. */
bool rw_ross_open_fast(rw_trace *trace, const rw_source *source);

#endif
