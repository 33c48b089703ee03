/* The document: parsing its XML, and finding the net in it. */
#include "formats/pnml/pnml.h"

#include "formats/pnml/structure.h"
#include "formats/pnml/vocabulary.h"

#include <libxml/parser.h>
#include <string.h>

#if LIBXML_VERSION >= 21200
typedef const xmlError *xml_problem;
#else
typedef xmlError *xml_problem;
#endif

/* The first fatal error is the cause; those after it follow from it. */
static void keep_first_error(void *context, xml_problem problem) {
    const rw_pnml_reader *reader = ((xmlParserCtxtPtr)context)->_private;
    if (problem->level != XML_ERR_FATAL || reader->error->status != RW_OK)
        return;
    const char *message = problem->message ? problem->message : "";
    rw_error_set(reader->error, RW_FAILED,
                 "%s: line %ld: not well-formed XML (%.*s); mend it there, or export the net again",
                 reader->path, problem->line + reader->skipped_lines, (int)strcspn(message, "\n"),
                 message);
}

/* A net needs no entities, and expanding them can take any amount of memory. */
static void refuse_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                          const xmlChar *system_id, xmlChar *content) {
    (void)type, (void)public_id, (void)system_id, (void)content;
    xmlParserCtxtPtr parser = context;
    const rw_pnml_reader *reader = parser->_private;
    rw_error_set(reader->error, RW_FAILED,
                 "%s: line %ld: XML entities are not supported; write '%.40s' out where it is used",
                 reader->path, parser->input->line + reader->skipped_lines, (const char *)name);
    xmlStopParser(parser);
}

static xmlDocPtr parse_xml(rw_pnml_reader *reader, const char *text) {
    for (; *text && strchr(" \t\r\n", *text); text++)
        reader->skipped_lines += *text == '\n';
    const size_t length = strlen(text);
    if (*text != '<' || length > (size_t)4 * RW_PNML_MAX_BYTES) {
        rw_error_set(
            reader->error, RW_FAILED,
            "%s: line %ld: this is not PNML, which begins with '<'; export the net as PNML",
            reader->path, reader->skipped_lines + 1);
        return NULL;
    }
    xmlParserCtxtPtr parser = xmlNewParserCtxt();
    xmlDocPtr document = NULL;
    reader->error->status = RW_OK;
    if (parser) {
        parser->_private = reader;
        /* The handler keeps libxml2 quiet. From 2.13, XML_PARSE_NOERROR would silence it too. */
        parser->sax->serror = keep_first_error;
        parser->sax->entityDecl = refuse_entity;
        document = xmlCtxtReadMemory(parser, text, (int)length, NULL, "UTF-8",
                                     XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES |
                                         XML_PARSE_NOCDATA);
        xmlFreeParserCtxt(parser);
    }
    if (document && reader->error->status == RW_OK)
        return document;
    if (reader->error->status == RW_OK)
        rw_error_set(reader->error, RW_FAILED, "%s: too large or too deep to parse", reader->path);
    xmlFreeDoc(document);
    return NULL;
}

/* Counts the nets at or under an element, and keeps the first. */
static size_t find_nets(xmlNode *element, xmlNode **first) {
    if (rw_pnml_is(element, "net")) {
        *first = *first ? *first : element;
        return 1;
    }
    size_t count = 0;
    if (rw_pnml_is(element, "pnml") || rw_pnml_is(element, "module"))
        for (xmlNode *child = element->children; child; child = child->next)
            count += find_nets(child, first);
    return count;
}

static bool check_type(rw_pnml_reader *reader, const xmlNode *net) {
    static const char *const coloured[] = {"symmetric", "highlevel", "hlpn", "colo"};
    const char *type = rw_pnml_attribute(reader, net, "type");
    const char *last = type && strrchr(type, '/') ? strrchr(type, '/') + 1 : type;
    for (size_t i = 0; last && i < RW_LENGTH(coloured); i++)
        if (strcasestr(last, coloured[i]))
            return rw_pnml_refuse_colours(reader, net, last);
    return true;
}

static void note_defaults(const rw_pnml_reader *reader) {
    const rw_net *net = reader->net;
    size_t untimed = 0;
    for (size_t i = 0; i < net->transition_count; i++)
        untimed += net->transitions[i].timing.defaulted;
    if (untimed)
        rw_note(reader->notes,
                "%s: %zu of %zu transitions have no timing, and get exponential delays of rate %g "
                "(--rate)",
                reader->path, untimed, net->transition_count, reader->defaults->rate);
}

static bool read_document(rw_pnml_reader *reader, xmlNode *root) {
    xmlNode *net = NULL;
    const size_t nets = find_nets(root, &net);
    if (!net)
        return rw_pnml_fail(reader, root, "there is no <net> in <pnml>; export the net as PNML");
    if (nets > 1)
        return rw_pnml_fail(reader, root, "it holds %zu nets; keep only the one to run", nets);
    for (const xmlNode *around = net->parent; around->type == XML_ELEMENT_NODE;
         around = around->parent)
        if (!rw_pnml_check_known(reader, around, "", " module net "))
            return false;
    if (!check_type(reader, net) || !rw_pnml_read_structure(reader, net))
        return false;
    if (reader->net->place_count + reader->net->transition_count == 0)
        return rw_pnml_fail(reader, net, "it has no places and no transitions; export it again");
    note_defaults(reader);
    return true;
}

bool rw_pnml_parse(const char *text, const char *path, const rw_pnml_defaults *defaults,
                   rw_net *net, rw_notes *notes, rw_error *error) {
    *net = (rw_net){0};
    rw_pnml_reader reader = {
        .path = path, .defaults = defaults, .net = net, .notes = notes, .error = error};
    xmlDocPtr document = parse_xml(&reader, text);
    if (!document)
        return false;
    reader.strings = xmlDictCreate();
    reader.nodes = xmlHashCreate(0);
    reader.rates = xmlHashCreate(0);
    reader.out_of_memory = !reader.strings || !reader.nodes || !reader.rates;
    bool ok = !reader.out_of_memory && read_document(&reader, xmlDocGetRootElement(document));
    if (reader.out_of_memory)
        ok = rw_fail(error, "%s: out of memory", path);
    xmlHashFree(reader.rates, NULL);
    xmlHashFree(reader.nodes, NULL);
    xmlDictFree(reader.strings);
    xmlFreeDoc(document);
    if (!ok)
        rw_net_free(net);
    return ok;
}
