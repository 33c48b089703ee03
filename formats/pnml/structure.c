#include "formats/pnml/structure.h"

#include "formats/pnml/arcs.h"
#include "formats/pnml/prom.h"
#include "formats/pnml/snakes.h"
#include "formats/pnml/timing.h"
#include "formats/pnml/vocabulary.h"

#include <string.h>

typedef bool (*visitor)(rw_pnml_reader *reader, xmlNode *element);

/* Some tools gather their nodes and arcs in elements of their own. */
static bool is_container(const xmlNode *node) {
    return rw_pnml_is(node, "page") || rw_pnml_is(node, "places") ||
           rw_pnml_is(node, "transitions") || rw_pnml_is(node, "arcs");
}

/* The XML parser bounds the depth of this recursion. */
static bool visit_all(rw_pnml_reader *reader, xmlNode *page, visitor visit) {
    for (xmlNode *node = page->children; node; node = node->next)
        if (!(is_container(node) ? visit_all(reader, node, visit) : visit(reader, node)))
            return false;
    return true;
}

/* A node's element keeps its position in the net, in the member that libxml2 leaves to its user. */
static void set_index(xmlNode *element, size_t index) {
    element->_private = (void *)index; /* NOLINT(performance-no-int-to-ptr) */
}

static uint32_t index_of(const xmlNode *element) {
    return (uint32_t)(uintptr_t)element->_private;
}

static bool is_reference(const xmlNode *element) {
    return rw_pnml_is(element, "referencePlace") || rw_pnml_is(element, "referenceTransition");
}

/* A node's own labels are checked as it is read. */
static bool check_page(rw_pnml_reader *reader, xmlNode *page) {
    static const char parts[] = " page places transitions arcs place transition arc referenceplace "
                                "referencetransition definition token tokenclass ";
    if (!rw_pnml_check_known(reader, page, rw_pnml_is(page, "net") ? " type " : "", parts))
        return false;
    for (xmlNode *node = page->children; node; node = node->next)
        if (is_container(node) && !check_page(reader, node))
            return false;
    return true;
}

static bool define_rate(rw_pnml_reader *reader, xmlNode *element) {
    const char *id =
        rw_pnml_is(element, "definition") ? rw_pnml_attribute(reader, element, "id") : NULL;
    if (id && xmlHashUpdateEntry(reader->rates, BAD_CAST id, element, NULL) != 0)
        reader->out_of_memory = true;
    return true;
}

static bool read_marking(rw_pnml_reader *reader, const xmlNode *place, uint32_t *tokens) {
    xmlNode *term = rw_snakes_term(rw_pnml_child(place, "initialMarking"));
    if (term)
        return rw_snakes_count(reader, term, NULL, tokens);
    return rw_pnml_check_label(reader, place, "initialMarking") &&
           rw_pnml_count(reader, place, "marking", rw_pnml_label(reader, place, "initialMarking"),
                         tokens);
}

static bool read_place(rw_pnml_reader *reader, xmlNode *element, const char *id) {
    uint32_t tokens = 0, capacity = 0;
    if (!rw_pnml_check_known(reader, element, " capacity invariant ", " initialmarking type ") ||
        !rw_snakes_check_type(reader, element) || !read_marking(reader, element, &tokens) ||
        !rw_pnml_count(reader, element, "capacity", rw_pnml_label(reader, element, "capacity"),
                       &capacity))
        return false;
    const char *invariant = rw_pnml_label(reader, element, "invariant");
    if (invariant && !strstr(invariant, "inf"))
        return rw_pnml_fail(reader, element,
                            "its invariant '%.40s' limits the age of tokens, which is not "
                            "supported; put the timing on the transitions",
                            invariant);
    if (capacity && tokens > capacity)
        return rw_pnml_fail(reader, element, "its %u tokens exceed its capacity of %u; raise that",
                            tokens, capacity);
    set_index(element, reader->net->place_count);
    return rw_net_add_place(reader->net, id, rw_pnml_label(reader, element, "name"), tokens,
                            capacity, reader->error);
}

static bool read_transition(rw_pnml_reader *reader, xmlNode *element, const char *id) {
    rw_net_timing timing;
    set_index(element, reader->net->transition_count);
    return rw_pnml_timing(reader, element, &timing) &&
           rw_net_add_transition(reader->net, id, rw_pnml_label(reader, element, "name"), &timing,
                                 reader->error);
}

static bool read_node(rw_pnml_reader *reader, xmlNode *element) {
    const bool is_place = rw_pnml_is(element, "place");
    if (!is_place && !rw_pnml_is(element, "transition") && !is_reference(element))
        return true;
    const char *id = rw_pnml_attribute(reader, element, "id");
    if (!id)
        return rw_pnml_fail(reader, element, "it has no id; give it one");
    const xmlNode *twin = xmlHashLookup(reader->nodes, BAD_CAST id);
    if (twin)
        return rw_pnml_fail(reader, element, "line %ld has the same id; rename one of them",
                            xmlGetLineNo(twin) + reader->skipped_lines);
    if (xmlHashAddEntry(reader->nodes, BAD_CAST id, element) != 0)
        reader->out_of_memory = true;
    if (rw_pnml_content(reader, element))
        return rw_pnml_fail(reader, element, "it holds the bare text '%.40s'; put that in a label",
                            rw_pnml_content(reader, element));
    if (is_reference(element))
        return rw_pnml_check_known(reader, element, " ref ", "");
    return is_place ? read_place(reader, element, id) : read_transition(reader, element, id);
}

static xmlNode *look_up(rw_pnml_reader *reader, const xmlNode *element, const char *attribute) {
    const char *id = rw_pnml_attribute(reader, element, attribute);
    xmlNode *node = id ? xmlHashLookup(reader->nodes, BAD_CAST id) : NULL;
    if (!id)
        rw_pnml_complain(reader, element, "it has no %s; give it one, or remove it", attribute);
    else if (!node)
        rw_pnml_complain(reader, element,
                         "it dangles: its %s '%.80s' is no place or transition of the net; add "
                         "that node, or remove this",
                         attribute, id);
    return node;
}

/* The place or transition that an arc's end stands for. A reference remembers where it led, so
 * that a long chain of them is walked once. */
static xmlNode *resolve(rw_pnml_reader *reader, const xmlNode *arc, const char *end) {
    xmlNode *first = look_up(reader, arc, end), *node = first;
    for (int steps = xmlHashSize(reader->nodes); is_reference(node); steps--) {
        if (steps == 0) {
            rw_pnml_complain(reader, node, "references go round in a circle; point one at a node");
            return NULL;
        }
        node = node->_private ? node->_private : look_up(reader, node, "ref");
    }
    for (; node && is_reference(first) && !first->_private; first = look_up(reader, first, "ref"))
        first->_private = node;
    return node;
}

static bool add_arc(rw_pnml_reader *reader, const xmlNode *element, const char *from,
                    const char *to) {
    const xmlNode *source = resolve(reader, element, from);
    const xmlNode *target = source ? resolve(reader, element, to) : NULL;
    if (!target)
        return false;
    if (rw_pnml_child(element, "hlinscription"))
        return rw_pnml_refuse_colours(reader, element, "hlinscription");
    const bool from_place = rw_pnml_is(source, "place");
    if (from_place == rw_pnml_is(target, "place"))
        return rw_pnml_fail(reader, element,
                            "it joins two %s; an arc joins a place and a transition",
                            from_place ? "places" : "transitions");
    rw_net_arc arc = {.place = index_of(from_place ? source : target),
                      .transition = index_of(from_place ? target : source)};
    return rw_pnml_arc_labels(reader, element, from_place, &arc) &&
           (arc.weight == 0 || rw_net_add_arc(reader->net, arc, reader->error));
}

/* TAPAAL's transport arc leads from a place through a transition to a place. */
static bool read_arc(rw_pnml_reader *reader, xmlNode *element) {
    if (rw_pnml_is(element, "transportArc") && rw_pnml_attribute(reader, element, "transition"))
        return add_arc(reader, element, "source", "transition") &&
               add_arc(reader, element, "transition", "target");
    return !rw_pnml_is_arc(reader, element) || add_arc(reader, element, "source", "target");
}

bool rw_pnml_read_structure(rw_pnml_reader *reader, xmlNode *net) {
    return check_page(reader, net) && rw_prom_read_net(reader, net) &&
           visit_all(reader, net, define_rate) && visit_all(reader, net, read_node) &&
           visit_all(reader, net, read_arc);
}
