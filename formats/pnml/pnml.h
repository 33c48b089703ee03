/* Reads a place/transition net from PNML, with the timing that PIPE, ProM and TINA add to it.
 * docs/nets.md lists what is understood. */
#ifndef RW_FORMATS_PNML_PNML_H
#define RW_FORMATS_PNML_PNML_H

#include "formats/pnml/defaults.h"
#include "formats/pnml/net.h"

enum { RW_PNML_MAX_BYTES = 1 << 28 };

/* The file's text in UTF-8, whatever its encoding; the caller frees it. `notes` may be NULL. */
char *rw_pnml_load(const char *path, rw_notes *notes, rw_error *error);

/* `path` is for messages. On failure the net is left empty. */
bool rw_pnml_parse(const char *text, const char *path, const rw_pnml_defaults *defaults,
                   rw_net *net, rw_notes *notes, rw_error *error);

#endif
