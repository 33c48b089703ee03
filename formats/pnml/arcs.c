#include "formats/pnml/arcs.h"

#include "formats/pnml/snakes.h"
#include "formats/pnml/vocabulary.h"

#include <stdio.h>
#include <string.h>

/* Lists of words in lower case, each between spaces. */
static const char plain_types[] = " normal regular default standard ordinary input output timed "
                                  "transport ";
static const char inhibitor_types[] = " inhibitor inhibition inhibit inhibitory tapninhibitor ";
static const char test_types[] = " test read ";
static const char other_types[] = " reset flush transfer equal stopwatch ";
static const char type_labels[] = " type arctype kind arckind ";
static const char weight_labels[] = " inscription weight multiplicity ";

static bool is_special(const char *text) {
    return rw_pnml_among(inhibitor_types, text) || rw_pnml_among(test_types, text) ||
           rw_pnml_among(other_types, text);
}

typedef struct {
    rw_pnml_reader *reader;
    const xmlNode *element;
    const char *special; /* the type that makes it more than a plain arc, or NULL */
    rw_net_arc_kind kind;
} marking;

static bool take_type(marking *arc, const char *type) {
    if (rw_pnml_among(plain_types, type))
        return true;
    if (!rw_pnml_among(inhibitor_types, type) && !rw_pnml_among(test_types, type))
        return rw_pnml_fail(arc->reader, arc->element,
                            "arcs of type '%.40s' are not supported; use normal, inhibitor or test",
                            type);
    const rw_net_arc_kind kind = rw_pnml_among(test_types, type) ? RW_NET_TEST : RW_NET_INHIBITOR;
    if (arc->special && kind != arc->kind)
        return rw_pnml_fail(arc->reader, arc->element,
                            "it is marked both '%.40s' and '%.40s'; keep one", arc->special, type);
    arc->special = type;
    arc->kind = kind;
    return true;
}

/* One attribute or child of `owner`, which is the arc or a tool's annotation of it. */
static bool take_mark(marking *arc, const xmlNode *owner, const char *name) {
    const char *value = rw_pnml_label(arc->reader, owner, name);
    const bool own = owner == arc->element;
    if (rw_pnml_is_inert(arc->reader, owner, name) ||
        (own && rw_pnml_among(" source target transition ", name)))
        return true;
    if (own && rw_pnml_among(weight_labels, name))
        return rw_snakes_term(rw_pnml_child(owner, name)) ||
               rw_pnml_check_label(arc->reader, owner, name);
    if (rw_pnml_among(type_labels, name))
        return rw_pnml_check_label(arc->reader, owner, name) && (!value || take_type(arc, value));
    if (is_special(name) && (!value || rw_pnml_among(" true yes 1 false no 0 ", value)))
        return rw_pnml_check_label(arc->reader, owner, name) &&
               ((value && rw_pnml_among(" false no 0 ", value)) || take_type(arc, name));
    return rw_pnml_fail(arc->reader, arc->element,
                        "its mark '%.40s' is not known, and may change what the arc does; "
                        "remove it, or say type=\"inhibitor\" or \"test\"",
                        name);
}

static bool take_marks(marking *arc, const xmlNode *owner) {
    for (const xmlAttr *at = owner->properties; at; at = at->next)
        if (!take_mark(arc, owner, (const char *)at->name))
            return false;
    for (const xmlNode *child = owner->children; child; child = child->next) {
        const bool nests = rw_pnml_is(child, "toolspecific");
        if (child->type == XML_ELEMENT_NODE &&
            !(nests ? take_marks(arc, child) : take_mark(arc, owner, (const char *)child->name)))
            return false;
    }
    const char *text = rw_pnml_content(arc->reader, owner);
    return !text || take_type(arc, text);
}

/* TAPAAL inscribes the ages at which tokens may pass, and for a transport arc ":" and a number. */
static bool check_ages(const marking *arc, const char *interval) {
    int end = 0;
    sscanf(interval, "[ 0 , inf )%n", &end); /* NOLINT(cert-err33-c): `end` tells */
    return (end > 0 && (!interval[end] || interval[end] == ':')) ||
           rw_pnml_fail(arc->reader, arc->element,
                        "its interval %.40s limits the age of tokens, which is not supported; put "
                        "the timing on the transitions",
                        interval);
}

/* Tools that write a `weight` beside the inscription leave that at 1. */
static bool read_weight(marking *arc, uint32_t *weight) {
    static const char *const labels[] = {"inscription", "weight", "multiplicity"};
    *weight = 1;
    for (size_t i = 0; i < RW_LENGTH(labels); i++) {
        const char *text = rw_pnml_label(arc->reader, arc->element, labels[i]);
        uint32_t count = 1;
        xmlNode *term = rw_snakes_term(rw_pnml_child(arc->element, labels[i]));
        if (!(term ? rw_snakes_count(arc->reader, term, &arc->kind, &count)
              : text && strchr("[(", *text)
                  ? check_ages(arc, text)
                  : rw_pnml_count(arc->reader, arc->element, labels[i], text, &count)))
            return false;
        if (count != 1 && *weight != 1 && count != *weight)
            return rw_pnml_fail(arc->reader, arc->element, "it has the weights %u and %u; keep one",
                                *weight, count);
        *weight = count == 1 ? *weight : count;
    }
    return true;
}

bool rw_pnml_arc_labels(rw_pnml_reader *reader, const xmlNode *element, bool from_place,
                        rw_net_arc *arc) {
    marking marks = {reader, element, NULL, from_place ? RW_NET_INPUT : RW_NET_OUTPUT};
    if (!(rw_pnml_is(element, "arc") || take_type(&marks, (const char *)element->name)) ||
        !take_marks(&marks, element) || !read_weight(&marks, &arc->weight))
        return false;
    arc->kind = marks.kind;
    if (arc->weight == 0 && arc->kind == RW_NET_INHIBITOR)
        arc->weight = 1; /* as PIPE writes an inhibitor arc without a weight */
    return true;
}
