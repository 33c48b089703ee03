/* From a file's bytes to UTF-8. An editor that saves a file in another encoding leaves its XML
 * declaration as it was, so that counts only between the encodings that bytes cannot tell apart. */
#include "formats/pnml/pnml.h"
#include "formats/text/lines.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { DECLARATION_BYTES = 200 };

static bool is_unicode(const char *encoding) {
    return strncasecmp(encoding, "utf", 3) == 0 || strcasecmp(encoding, "unicode") == 0;
}

static void follow_declaration(rw_source *source) {
    char head[DECLARATION_BYTES + 1] = "", name[RW_ENCODING_NAME];
    memcpy(head, source->head,
           source->head_size < DECLARATION_BYTES ? source->head_size : DECLARATION_BYTES);
    head[strcspn(head, ">")] = '\0';
    const char *at = strncmp(head, "<?xml", 5) == 0 ? strstr(head, "encoding") : NULL;
    if (at && sscanf(at, "encoding%*[ =\"']%40[A-Za-z0-9_.-]", name) == 1 && !is_unicode(name) &&
        !strcasestr(name, "ascii") && !is_unicode(source->encoding))
        memcpy(source->encoding, name, strlen(name) + 1);
}

char *rw_pnml_load(const char *path, rw_notes *notes, rw_error *error) {
    rw_source source;
    if (!rw_source_open(&source, path, error))
        return NULL;
    follow_declaration(&source);
    char *text = rw_text_read_source(&source, RW_PNML_MAX_BYTES, notes, error);
    rw_source_close(&source);
    return text;
}
