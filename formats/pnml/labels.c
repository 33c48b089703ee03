/* Elements, labels and the numbers in them. */
#include "common/text.h"
#include "formats/pnml/reader.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

enum { NUMBER_BYTES = 128 };

void rw_pnml_complain(const rw_pnml_reader *reader, const xmlNode *element, const char *format,
                      ...) {
    char problem[sizeof reader->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    xmlChar *id = xmlGetProp(element, BAD_CAST "id");
    rw_error_set(reader->error, RW_FAILED, "%s: line %ld: %.40s%s%.80s%s: %s", reader->path,
                 xmlGetLineNo(element) + reader->skipped_lines, (const char *)element->name,
                 id ? " '" : "", id ? (const char *)id : "", id ? "'" : "", problem);
    xmlFree(id);
}

bool rw_pnml_is(const xmlNode *node, const char *name) {
    return node && node->type == XML_ELEMENT_NODE &&
           strcasecmp((const char *)node->name, name) == 0;
}

xmlNode *rw_pnml_child(const xmlNode *element, const char *name) {
    xmlNode *child = element ? element->children : NULL;
    while (child && !rw_pnml_is(child, name))
        child = child->next;
    return child;
}

/* The length of the space at `text`; a no-break space counts. */
static size_t space_at(const char *text) {
    if (text[0] && strchr(" \t\r\n", text[0]))
        return 1;
    return text[0] == '\xc2' && text[1] == '\xa0' ? 2 : 0;
}

static const char *keep_trimmed(rw_pnml_reader *reader, const char *text, size_t length) {
    const char *first = NULL, *end = NULL;
    for (const char *at = text; at < text + length;) {
        const size_t space = space_at(at);
        if (!space) {
            first = first ? first : at;
            end = at + 1;
        }
        at += space ? space : 1;
    }
    if (!first)
        return NULL;
    const xmlChar *kept = xmlDictLookup(reader->strings, BAD_CAST first, (int)(end - first));
    reader->out_of_memory |= !kept;
    return (const char *)kept;
}

static const char *adopt(rw_pnml_reader *reader, xmlChar *text) {
    const char *chars = (const char *)text;
    const char *kept = text ? keep_trimmed(reader, chars, strlen(chars)) : NULL;
    xmlFree(text);
    return kept;
}

const char *rw_pnml_attribute(rw_pnml_reader *reader, const xmlNode *element, const char *name) {
    for (const xmlAttr *at = element ? element->properties : NULL; at; at = at->next)
        if (strcasecmp((const char *)at->name, name) == 0)
            return adopt(reader, xmlNodeListGetString(element->doc, at->children, 1));
    return NULL;
}

const char *rw_pnml_content(rw_pnml_reader *reader, const xmlNode *element) {
    return element ? adopt(reader, xmlNodeListGetString(element->doc, element->children, 1)) : NULL;
}

const char *rw_pnml_label(rw_pnml_reader *reader, const xmlNode *element, const char *name) {
    const xmlNode *label = rw_pnml_child(element, name);
    if (!label)
        return rw_pnml_attribute(reader, element, name);
    const char *text = rw_pnml_content(reader, rw_pnml_child(label, "text"));
    text = text ? text : rw_pnml_content(reader, rw_pnml_child(label, "value"));
    text = text ? text : rw_pnml_attribute(reader, label, "value");
    return text ? text : rw_pnml_content(reader, label);
}

bool rw_pnml_is_arc(rw_pnml_reader *reader, const xmlNode *element) {
    if (element->type != XML_ELEMENT_NODE)
        return false;
    const char *name = (const char *)element->name;
    return (strlen(name) >= 3 && strcasecmp(name + strlen(name) - 3, "arc") == 0) ||
           (rw_pnml_attribute(reader, element, "source") &&
            rw_pnml_attribute(reader, element, "target"));
}

bool rw_pnml_is_stochastic(rw_pnml_reader *reader, const xmlNode *node) {
    const char *tool =
        rw_pnml_is(node, "toolspecific") ? rw_pnml_attribute(reader, node, "tool") : NULL;
    return tool && strcasecmp(tool, "StochasticPetriNet") == 0;
}

bool rw_pnml_refuse_colours(const rw_pnml_reader *reader, const xmlNode *element,
                            const char *sign) {
    return rw_pnml_fail(
        reader, element,
        "this is a coloured net (it has '%.60s'); unfold it into a place/transition net", sign);
}

/* As in 1,500, which may be either of two numbers. */
static bool may_group_thousands(const char *text, const char *mark) {
    return mark > text && mark - text <= 3 && text[0] != '0' &&
           strspn(mark + 1, "0123456789") == 3 && mark[4] == '\0';
}

bool rw_pnml_real(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                  const char *text, double *value) {
    char number[NUMBER_BYTES];
    const bool fits = snprintf(number, sizeof number, "%s", text) < (int)sizeof number;
    char *comma = strchr(number, ',');
    if (comma && may_group_thousands(number, comma))
        return rw_pnml_fail(reader, element,
                            "the comma in the %s %s may mark decimals or thousands; write a "
                            "decimal point, or no mark",
                            what, number);
    if (comma)
        *comma = '.';
    if (!fits || !rw_parse_real(number, value) || !isfinite(*value))
        return rw_pnml_fail(reader, element,
                            "the %s is '%.60s'; write a plain number, as expressions are not "
                            "supported",
                            what, text);
    return true;
}

static bool read_whole(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                       const char *text, uint32_t *count) {
    double value;
    const char *point = strchr(text, '.');
    if (!rw_parse_real(text, &value) || value < 0 || value > RW_NET_MAX_TOKENS ||
        value != floor(value) || (point && may_group_thousands(text, point)))
        return rw_pnml_fail(reader, element,
                            "the %s is '%.60s'; write a whole number from 0 to %d, in digits alone",
                            what, text, RW_NET_MAX_TOKENS);
    *count = (uint32_t)value;
    return true;
}

/* The next item of a list with commas; never NULL. */
static const char *next_item(rw_pnml_reader *reader, const char **list) {
    const size_t length = strcspn(*list, ",");
    const char *item = keep_trimmed(reader, *list, length);
    *list += length + ((*list)[length] == ',');
    return item ? item : "";
}

static bool read_classes(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                         const char *list, uint32_t *count) {
    *count = 0;
    while (*list) {
        const char *name = next_item(reader, &list);
        uint32_t tokens;
        if (!read_whole(reader, element, what, next_item(reader, &list), &tokens))
            return false;
        if (tokens == 0)
            continue;
        if (reader->token_class && strcmp(reader->token_class, name) != 0)
            return rw_pnml_fail(reader, element,
                                "this is a coloured net, with the token classes '%.40s' and "
                                "'%.40s'; unfold it into a place/transition net",
                                reader->token_class, name);
        reader->token_class = name;
        *count = tokens;
    }
    return true;
}

bool rw_pnml_count(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                   const char *text, uint32_t *count) {
    if (!text)
        return true;
    const size_t digits = strspn(text, "+-.0123456789 ");
    const bool has_classes = strchr(text, ',') && text[digits] != ',';
    return has_classes ? read_classes(reader, element, what, text, count)
                       : read_whole(reader, element, what, text, count);
}
