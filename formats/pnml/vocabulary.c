#include "formats/pnml/vocabulary.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Of the standard, PIPE, TAPAAL, ProM and WoPeD, in turn. */
static const char descriptions[] =
    " id name graphics position offset dimension fill line font colour color documentation "
    "description comment tool version schemalocation "
    "arcpath orientation label labels stategroup tagged "
    "angle displayname nameoffsetx nameoffsety markingoffsetx markingoffsety positionx positiony "
    "player query kbound feature "
    "localnodeid finalmarking finalmarkings "
    "timeunit operator displayprobabilityon displayprobabilityposition bounds scale treewidth "
    "treewidthright treeheightoverview treepanelvisible overviewpanelvisible verticallayout ";

/* Their annotations tell of a net's units, of where tokens are drawn, and of a log's activities. */
static const char describing_tools[] = " nupn orgpnmltool prom ";

/* " " stands for an empty element. */
static const struct {
    const char *names, *values;
} neutral[] = {{" urgent static ", " false 0 "},
               {" active guard ", " true "},
               {" time ", " 0 "},
               {" probability ", " 0 0.0 1 1.0 "},
               {" resources simulations partnerlinks variables ", " "}};

enum { WORD = 48 };

bool rw_pnml_among(const char *list, const char *text) {
    char letters[WORD] = "", word[WORD + 2];
    int length = 0;
    for (; *text && length + 1 < WORD; text++)
        if (isalnum((unsigned char)*text))
            letters[length++] = (char)tolower((unsigned char)*text);
    const int skipped = letters[0] == 'i' && letters[1] == 's' ? 2 : 0;
    length -= length > 5 && strcmp(letters + length - 3, "arc") == 0 ? 3 : 0;
    snprintf(word, sizeof word, " %.*s ", length - skipped, letters + skipped);
    return strstr(list, word) != NULL;
}

static const char *name_of(const xmlNode *element) {
    return (const char *)element->name;
}

static bool has_value(rw_pnml_reader *reader, const xmlNode *owner, const char *name,
                      const char *values) {
    const char *value = rw_pnml_label(reader, owner, name);
    xmlNode *label = rw_pnml_child(owner, name);
    if (!value)
        return !values[1] && !xmlFirstElementChild(label);
    char word[WORD];
    snprintf(word, sizeof word, " %s ", value);
    return strcasestr(values, word) != NULL;
}

bool rw_pnml_is_inert(rw_pnml_reader *reader, const xmlNode *owner, const char *name) {
    for (size_t i = 0; i < RW_LENGTH(neutral); i++)
        if (rw_pnml_among(neutral[i].names, name))
            return has_value(reader, owner, name, neutral[i].values);
    return rw_pnml_among(descriptions, name);
}

static bool refuse(rw_pnml_reader *reader, const xmlNode *element, const char *name) {
    const bool coloured =
        rw_pnml_among(" hlinitialmarking hlinscription condition guard declaration ", name);
    if (coloured)
        return rw_pnml_refuse_colours(reader, element, name);
    return rw_pnml_fail(
        reader, element,
        "its '%.40s' is not known, and may change what the net does; remove it if it does not",
        name);
}

bool rw_pnml_check_label(rw_pnml_reader *reader, const xmlNode *element, const char *name) {
    int count = rw_pnml_attribute(reader, element, name) != NULL;
    for (const xmlNode *child = element->children; child; child = child->next)
        count += rw_pnml_is(child, name);
    if (count > 1)
        return rw_pnml_fail(reader, element, "it has '%.40s' more than once; keep one", name);
    const xmlNode *label = rw_pnml_child(element, name);
    const bool is_value = rw_pnml_among(" text value ", name);
    return !label || rw_pnml_check_known(reader, label, is_value ? "" : " text value ", "");
}

/* ProM's properties of a net or a transition are checked where they are read. */
static bool check_annotation(rw_pnml_reader *reader, const xmlNode *annotation) {
    const char *tool = rw_pnml_attribute(reader, annotation, "tool");
    const bool has_properties = rw_pnml_is_stochastic(reader, annotation) &&
                                rw_pnml_among(" net transition ", name_of(annotation->parent));
    if (tool && rw_pnml_among(describing_tools, tool))
        return true;
    if (rw_pnml_content(reader, annotation))
        return refuse(reader, annotation, rw_pnml_content(reader, annotation));
    return rw_pnml_check_known(reader, annotation, "", has_properties ? " property " : "");
}

static bool check_member(rw_pnml_reader *reader, const xmlNode *element, const char *name,
                         const char *labels) {
    return rw_pnml_among(labels, name)
               ? rw_pnml_check_label(reader, element, name)
               : rw_pnml_is_inert(reader, element, name) || refuse(reader, element, name);
}

bool rw_pnml_check_known(rw_pnml_reader *reader, const xmlNode *element, const char *labels,
                         const char *parts) {
    for (const xmlAttr *at = element->properties; at; at = at->next)
        if (!rw_pnml_among(parts, (const char *)at->name) &&
            !check_member(reader, element, (const char *)at->name, labels))
            return false;
    const bool has_arcs = rw_pnml_among(parts, "arc");
    for (xmlNode *child = xmlFirstElementChild((xmlNode *)element); child;
         child = xmlNextElementSibling(child)) {
        if (rw_pnml_among(parts, name_of(child)) || (has_arcs && rw_pnml_is_arc(reader, child)))
            continue;
        if (!(rw_pnml_is(child, "toolspecific")
                  ? check_annotation(reader, child)
                  : check_member(reader, element, name_of(child), labels)))
            return false;
    }
    return true;
}
