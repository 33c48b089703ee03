/* What the files of the PNML reader share: its state, and the reading of elements and labels. */
#ifndef RW_FORMATS_PNML_READER_H
#define RW_FORMATS_PNML_READER_H

#include "formats/pnml/defaults.h"
#include "formats/pnml/net.h"

#include <libxml/hash.h>
#include <libxml/tree.h>

typedef struct {
    const char *path;
    long skipped_lines; /* before the text that the XML parser saw */
    const rw_pnml_defaults *defaults;
    rw_net *net;
    xmlDictPtr strings;      /* owns all text that the functions below return */
    xmlHashTablePtr nodes;   /* the elements of places, transitions and references, by id */
    xmlHashTablePtr rates;   /* the elements that define PIPE's named rates */
    const char *token_class; /* the one that PIPE's markings and inscriptions use */
    bool by_prom;            /* the net has properties that only ProM writes */
    bool out_of_memory;
    rw_notes *notes;
    rw_error *error;
} rw_pnml_reader;

/* Sets the error, with the file, the element's line and what the element is. */
void rw_pnml_complain(const rw_pnml_reader *reader, const xmlNode *element, const char *format, ...)
    RW_PRINTF(3);
#define rw_pnml_fail(...) (rw_pnml_complain(__VA_ARGS__), rw_failed())

/* Names are compared without their namespace and letter case. Each function accepts NULL. */
bool rw_pnml_is(const xmlNode *node, const char *name);
xmlNode *rw_pnml_child(const xmlNode *element, const char *name);

/* Whether an element of a net is an arc of any kind, be it one that is not supported. */
bool rw_pnml_is_arc(rw_pnml_reader *reader, const xmlNode *element);

/* Whether it is the annotation in which ProM and pm4py keep their timing. */
bool rw_pnml_is_stochastic(rw_pnml_reader *reader, const xmlNode *node);

/* Fails: the element's `sign` shows that the net is coloured. */
bool rw_pnml_refuse_colours(const rw_pnml_reader *reader, const xmlNode *element, const char *sign);

/* These give text without surrounding space, or NULL where it is absent or empty. */
const char *rw_pnml_attribute(rw_pnml_reader *reader, const xmlNode *element, const char *name);
const char *rw_pnml_content(rw_pnml_reader *reader, const xmlNode *element);

/* A label, as any tool spells it: <name><text>, <name><value>, <name value=>, <name>, or name=. */
const char *rw_pnml_label(rw_pnml_reader *reader, const xmlNode *element, const char *name);

/* A finite number, with a decimal point or comma. `what` names it in a message. */
bool rw_pnml_real(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                  const char *text, double *value);

/* A whole number up to RW_NET_MAX_TOKENS, alone or in PIPE's "class,count". For a NULL text,
 * `count` keeps its value. */
bool rw_pnml_count(rw_pnml_reader *reader, const xmlNode *element, const char *what,
                   const char *text, uint32_t *count);

#endif
