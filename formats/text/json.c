/* One pass copies the text for Jansson, with spaces for what strict JSON forbids, so that errors
 * keep their line and column. Each item of the list is copied and parsed by itself. */
#include "formats/text/json.h"

#include "common/memory.h"
#include "formats/text/decoder.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *text;
    size_t length, capacity;
    long lines_left_out; /* before the place where an error can lie */
} copy;

typedef struct {
    const char *path;
    rw_json_list *list; /* or NULL */
    copy outer, item, *to;
    json_t *head; /* once the list has begun */
    enum { PLAIN, STRING, ESCAPE, LINE_COMMENT, BLOCK_COMMENT } state;
    char previous;
    long depth, list_depth, lines;
    rw_error *error;
} reading;

static bool put(reading *in, char c) {
    copy *to = in->to;
    if (to->length == RW_MAX_JSON)
        return rw_fail(in->error, "%s is larger than the limit of %d MiB; is it the right file?",
                       in->path, RW_MAX_JSON >> 20);
    if (!RW_RESERVE(to->text, to->capacity, to->length + 1, in->error))
        return false;
    to->text[to->length++] = c;
    return true;
}

static size_t without_spaces(const copy *c, size_t length) {
    while (length > 0 && isspace((unsigned char)c->text[length - 1]))
        length--;
    return length;
}

static json_t *parse(const reading *in, const copy *c, json_error_t *fault) {
    const size_t flags = JSON_REJECT_DUPLICATES | (c == &in->item ? JSON_DECODE_ANY : 0);
    const char *text = c->text ? c->text : "";
    json_t *value = json_loadb(text, c->length, flags, fault);
    if (!value)
        rw_error_set(in->error, RW_FAILED, "%s: line %ld, column %d: %s; %s", in->path,
                     fault->line + c->lines_left_out, fault->column, fault->text,
                     memmem(text, c->length, "\u201c", 3) ? "JSON needs straight quotes"
                                                          : "mend the JSON there");
    return value;
}

static bool list_begins(const reading *in) {
    if (!in->list || in->head || in->depth > 1)
        return false;
    const copy *c = &in->outer;
    const size_t colon = without_spaces(c, c->length), length = strlen(in->list->key);
    const size_t end = colon ? without_spaces(c, colon - 1) : 0;
    return colon == 0 ||
           (c->text[colon - 1] == ':' && end >= length + 2 && c->text[end - length - 2] == '"' &&
            memcmp(c->text + end - length - 1, in->list->key, length) == 0);
}

static bool begin_list(reading *in) {
    const size_t length = in->outer.length + 1;
    json_error_t fault;
    if (!put(in, '[') || !put(in, ']') || (in->depth == 1 && !put(in, '}')))
        return false;
    in->head = parse(in, &in->outer, &fault);
    in->outer.length = length;
    in->list_depth = ++in->depth;
    in->outer.lines_left_out = -(in->item.lines_left_out = in->lines);
    in->to = &in->item;
    return in->head != NULL;
}

/* The last item of a file that is cut off may lack its end. */
static bool end_item(reading *in) {
    copy *c = &in->item;
    bool ok = true;
    if (without_spaces(c, c->length) > 0) {
        json_error_t fault;
        json_t *item = parse(in, c, &fault);
        ok = item ? in->list->take(in->list->context, in->head, item, in->error)
                  : in->list->cut_off && (size_t)fault.position >= without_spaces(c, c->length);
        json_decref(item);
    }
    c->length = 0;
    c->lines_left_out = in->lines;
    return ok;
}

static bool close_bracket(reading *in, char c) {
    if (in->to == &in->item && in->depth == in->list_depth) {
        if (!end_item(in))
            return false;
        in->to = &in->outer;
        in->outer.lines_left_out += in->lines;
    }
    const size_t last = without_spaces(in->to, in->to->length);
    if (last > 0 && in->to->text[last - 1] == ',')
        in->to->text[last - 1] = ' ';
    in->depth--;
    return put(in, c);
}

static bool take_plain(reading *in, char c) {
    copy *to = in->to;
    if ((c == '/' || c == '*') && to->length > 0 && to->text[to->length - 1] == '/') {
        in->state = c == '/' ? LINE_COMMENT : BLOCK_COMMENT;
        in->previous = to->text[to->length - 1] = ' ';
        return put(in, ' ');
    }
    switch (c) {
    case '"':
        in->state = STRING;
        return put(in, c);
    case '#':
        in->state = LINE_COMMENT;
        return put(in, ' ');
    case '[':
    case '{':
        if (c == '[' && list_begins(in))
            return begin_list(in);
        in->depth++;
        return put(in, c);
    case ']':
    case '}':
        return close_bracket(in, c);
    case ',':
        return to == &in->item && in->depth == in->list_depth ? end_item(in) : put(in, c);
    default: /* the bytes of a byte-order mark, a no-break space and DOS's end of file are left out
              */
        return (c && strchr("\xef\xbb\xbf\xc2\xa0\x1a", c)) || put(in, c);
    }
}

static bool take_char(reading *in, char c) {
    const char previous = in->previous;
    in->previous = c;
    if (c == '\n' && previous == '\r')
        return true;
    c = (char)(c == '\r' ? '\n' : c);
    in->lines += c == '\n';
    if (in->state == PLAIN)
        return take_plain(in, c);
    if (in->state == STRING || in->state == ESCAPE) {
        in->state = in->state == ESCAPE     ? STRING
                    : c == '\\'             ? ESCAPE
                    : c == '"' || c == '\n' ? PLAIN
                                            : STRING;
        return put(in, c);
    }
    if (in->state == LINE_COMMENT ? c == '\n' : c == '/' && previous == '*')
        in->state = PLAIN;
    return put(in, c == '\n' ? '\n' : ' ');
}

static bool take_text(reading *in, rw_source *source) {
    rw_decoder decoder;
    char text[RW_DECODED_CHUNK];
    bool ok =
        rw_source_check_text(source, in->error) && rw_decoder_open(&decoder, source, in->error);
    if (!ok)
        return false;
    for (size_t length = 0; ok && !decoder.at_end;) {
        ok = rw_decoder_read(&decoder, text, &length, in->error);
        for (size_t i = 0; ok && i < length; i++)
            ok = take_char(in, text[i]);
    }
    rw_decoder_close(&decoder);
    return ok;
}

static json_t *finish(reading *in) {
    json_error_t fault;
    if (!in->head || in->depth <= 0)
        return parse(in, &in->outer, &fault);
    in->list->cut_off = true;
    return end_item(in) ? json_incref(in->head) : NULL;
}

json_t *rw_json_read_list(rw_source *source, rw_json_list *list, rw_error *error) {
    reading in = {source->path, list, .to = &in.outer, .error = error};
    json_t *value = take_text(&in, source) ? finish(&in) : NULL;
    json_decref(in.head);
    free(in.outer.text);
    free(in.item.text);
    return value;
}

json_t *rw_json_read_source(rw_source *source, rw_notes *notes, rw_error *error) {
    json_t *value = rw_json_read_list(source, NULL, error);
    if (value && source->cut_off)
        rw_note(notes, "warning: the gzip data of %s is cut off after its JSON", source->path);
    return value;
}

json_t *rw_json_read(const char *path, rw_notes *notes, rw_error *error) {
    rw_source source;
    if (!rw_source_open(&source, path, error))
        return NULL;
    json_t *value = rw_json_read_source(&source, notes, error);
    rw_source_close(&source);
    return value;
}
