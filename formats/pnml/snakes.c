#include "formats/pnml/snakes.h"

#include "formats/pnml/vocabulary.h"

#include <string.h>
#include <strings.h>

static xmlNode *only_child(xmlNode *element) {
    return xmlChildElementCount(element) == 1 ? xmlFirstElementChild(element) : NULL;
}

static bool says(rw_pnml_reader *reader, const xmlNode *element, const char *text) {
    const char *content =
        rw_pnml_is(element, "expression") ? rw_pnml_content(reader, element) : NULL;
    return content && strcasecmp(content, text) == 0;
}

xmlNode *rw_snakes_term(xmlNode *label) {
    static const char terms[] = " multiset multi variable expression tuple flush test inhibitor ";
    xmlNode *term = only_child(label);
    const bool is_term = term && (rw_pnml_among(terms, (const char *)term->name) ||
                                  (rw_pnml_is(term, "value") && only_child(term)));
    return is_term && !label->properties ? term : NULL;
}

static bool add_tokens(rw_pnml_reader *reader, xmlNode *term, uint64_t *count) {
    if (rw_pnml_is(term, "multiset") || rw_pnml_is(term, "multiarc")) {
        for (xmlNode *part = xmlFirstElementChild(term); part; part = xmlNextElementSibling(part))
            if (!add_tokens(reader, part, count))
                return false;
        return true;
    }
    uint32_t copies = 1;
    if (rw_pnml_is(term, "item") && xmlChildElementCount(term) == 2 &&
        rw_pnml_child(term, "value")) {
        const char *text = rw_pnml_content(reader, rw_pnml_child(term, "multiplicity"));
        if (!rw_pnml_count(reader, term, "multiplicity", text ? text : "", &copies))
            return false;
        term = rw_pnml_child(term, "value");
    }
    if (rw_pnml_is(term, "value") && only_child(term))
        term = only_child(term);
    *count += copies;
    return rw_pnml_is(term, "token") || rw_pnml_is(term, "variable") || says(reader, term, "dot") ||
           rw_pnml_refuse_colours(reader, term, (const char *)term->name);
}

/* The term that a test or an inhibitor without a condition is about; else `term` itself. */
static xmlNode *unwrap(rw_pnml_reader *reader, xmlNode *term, rw_net_arc_kind *kind) {
    xmlNode *inner = NULL;
    if (rw_pnml_is(term, "test"))
        inner = only_child(term);
    else if (rw_pnml_is(term, "inhibitor") && xmlChildElementCount(term) == 2 &&
             says(reader, only_child(rw_pnml_child(term, "condition")), "True"))
        inner = only_child(rw_pnml_child(term, "annotation"));
    if (inner)
        *kind = rw_pnml_is(term, "test") ? RW_NET_TEST : RW_NET_INHIBITOR;
    return inner ? inner : term;
}

bool rw_snakes_count(rw_pnml_reader *reader, xmlNode *term, rw_net_arc_kind *kind,
                     uint32_t *count) {
    uint64_t tokens = 0;
    if (!add_tokens(reader, kind && *kind == RW_NET_INPUT ? unwrap(reader, term, kind) : term,
                    &tokens))
        return false;
    *count = (uint32_t)tokens;
    return tokens <= RW_NET_MAX_TOKENS ||
           rw_pnml_fail(reader, term, "it has more than %d tokens", RW_NET_MAX_TOKENS);
}

bool rw_snakes_check_type(rw_pnml_reader *reader, const xmlNode *place) {
    const xmlNode *type = rw_pnml_child(place, "type");
    const char *domain = rw_pnml_attribute(reader, type, "domain");
    return (domain ? strcmp(domain, "universal") == 0
                   : !type && !rw_pnml_attribute(reader, place, "type")) ||
           rw_pnml_refuse_colours(reader, place, "type");
}
