#include "formats/text/decoder.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

/* libmagic's names in iconv's terms; NULL needs no conversion. Windows-1252 includes Latin-1. */
static const char *iconv_name(const char *encoding) {
    static const char *const names[][2] = {{"", NULL},
                                           {"us-ascii", NULL},
                                           {"utf-8", NULL},
                                           {"utf-7", NULL},
                                           {"binary", NULL},
                                           {"ebcdic", NULL},
                                           {"iso-8859-1", "WINDOWS-1252"},
                                           {"unknown-8bit", "WINDOWS-1252"}};
    for (size_t i = 0; i < RW_LENGTH(names); i++)
        if (strcasecmp(encoding, names[i][0]) == 0)
            return names[i][1];
    return encoding;
}

bool rw_decoder_open(rw_decoder *decoder, rw_source *source, rw_error *error) {
    const char *name = iconv_name(source->encoding);
    decoder->source = source;
    decoder->at_end = false;
    decoder->waiting = 0;
    decoder->converts = name && (intptr_t)(decoder->converter = iconv_open("UTF-8", name)) != -1;
    return !name || decoder->converts ||
           rw_fail(error, "%s: the encoding %s is not known; save it as UTF-8", source->path, name);
}

void rw_decoder_close(rw_decoder *decoder) {
    if (decoder->converts)
        iconv_close(decoder->converter);
    decoder->converts = false;
}

/* A character that the chunk ends within waits for the next. */
static bool convert(rw_decoder *decoder, char *text, size_t *length, rw_error *error) {
    const rw_source *source = decoder->source;
    char *in = decoder->raw;
    size_t room = RW_DECODED_CHUNK;
    decoder->waiting += *length;
    if (iconv(decoder->converter, &in, &decoder->waiting, &text, &room) == (size_t)-1 &&
        errno == EILSEQ)
        return rw_fail(error, "%s: byte %" PRIu64 " is not %s; save the file as UTF-8",
                       source->path, source->offset - decoder->waiting,
                       iconv_name(source->encoding));
    memmove(decoder->raw, in, decoder->waiting);
    *length = RW_DECODED_CHUNK - room;
    return true;
}

bool rw_decoder_read(rw_decoder *decoder, char text[RW_DECODED_CHUNK], size_t *length,
                     rw_error *error) {
    const bool converts = decoder->converts;
    const size_t wanted = converts ? sizeof decoder->raw - decoder->waiting : RW_DECODED_CHUNK;
    if (!rw_source_read(decoder->source, converts ? decoder->raw + decoder->waiting : text, wanted,
                        length, error))
        return false;
    decoder->at_end = *length < wanted;
    return !converts || convert(decoder, text, length, error);
}

bool rw_source_is_text(const rw_source *source) {
    enum { JUDGED_BYTES = 4096, BYTES_A_CONTROL = 40 };
    rw_source head = rw_source_preview(source);
    head.head_size = head.head_size < JUDGED_BYTES ? head.head_size : JUDGED_BYTES;
    rw_decoder decoder;
    rw_error error;
    char text[RW_DECODED_CHUNK];
    size_t length = 0, controls = 0;
    const bool read = rw_decoder_open(&decoder, &head, &error) &&
                      rw_decoder_read(&decoder, text, &length, &error);
    rw_decoder_close(&decoder);
    for (size_t i = 0; read && i < length; i++)
        controls +=
            (unsigned char)text[i] < ' ' && !(text[i] && strchr("\t\n\v\f\r\x1a\x1b", text[i]));
    return BYTES_A_CONTROL * controls <= length;
}

bool rw_source_check_text(const rw_source *source, rw_error *error) {
    const bool zip = source->head_size > 4 && memcmp(source->head, "PK\3\4", 4) == 0;
    return rw_source_is_text(source) ||
           rw_fail(error, "%s is not a text file; %s", source->path,
                   zip ? "unpack it, or if it is a workbook, save it as CSV"
                       : "save it as plain text, in UTF-8 or with a byte-order mark");
}
