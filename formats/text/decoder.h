/* A source's bytes as UTF-8. libmagic has named their encoding, and iconv converts it. Those of
 * ASCII and UTF-8 pass unchecked, so a stray byte stays in the text; every writer escapes it. */
#ifndef RW_FORMATS_TEXT_DECODER_H
#define RW_FORMATS_TEXT_DECODER_H

#include "formats/source.h"

#include <iconv.h>

enum { RW_DECODED_CHUNK = 1 << 16 };

typedef struct {
    rw_source *source;
    bool converts, at_end;
    iconv_t converter;
    size_t waiting; /* bytes of `raw` that are read and not yet converted */
    char raw[RW_DECODED_CHUNK / 4];
} rw_decoder;

/* Borrows the source. Closing a zeroed decoder, or one that failed to open, does nothing. */
bool rw_decoder_open(rw_decoder *decoder, rw_source *source, rw_error *error);
void rw_decoder_close(rw_decoder *decoder);

/* The next part of the text; `at_end` is set with the last. */
bool rw_decoder_read(rw_decoder *decoder, char text[RW_DECODED_CHUNK], size_t *length,
                     rw_error *error);

/* Whether the source begins as text does. A few control characters count as damage to a text. */
bool rw_source_is_text(const rw_source *source);
bool rw_source_check_text(const rw_source *source, rw_error *error);

#endif
