#include "formats/pnml/prom.h"

#include "common/text.h"
#include "formats/pnml/vocabulary.h"

#include <string.h>
#include <strings.h>

enum { PARAMETER_BYTES = 256 };

static const struct {
    const char *name;
    rw_net_distribution distribution;
    size_t parameters;
} distributions[] = {
    {"IMMEDIATE", RW_NET_IMMEDIATE, 0},
    {"DETERMINISTIC", RW_NET_DETERMINISTIC, 1},
    {"EXPONENTIAL", RW_NET_EXPONENTIAL, 1},
    {"UNIFORM", RW_NET_UNIFORM, 2},
    {"NORMAL", RW_NET_NORMAL, 2},
    {"LOGNORMAL", RW_NET_LOGNORMAL, 2},
    {"GAMMA", RW_NET_GAMMA, 2},
    {"WEIBULL", RW_NET_WEIBULL, 2},
};

/* The property after `last`, or with NULL the first, among all of the owner's annotations. */
static xmlNode *next_property(rw_pnml_reader *reader, const xmlNode *owner, const xmlNode *last) {
    for (const xmlNode *tool = last ? last->parent : owner->children; tool;
         tool = tool->next, last = NULL)
        if (rw_pnml_is_stochastic(reader, tool))
            for (xmlNode *item = last ? last->next : tool->children; item; item = item->next)
                if (rw_pnml_is(item, "property"))
                    return item;
    return NULL;
}

static const char *key_of(rw_pnml_reader *reader, const xmlNode *item) {
    const char *key = rw_pnml_attribute(reader, item, "key");
    return key ? key : "";
}

static const xmlNode *find_property(rw_pnml_reader *reader, const xmlNode *owner, const char *key) {
    const xmlNode *item = next_property(reader, owner, NULL);
    while (item && strcasecmp(key_of(reader, item), key) != 0)
        item = next_property(reader, owner, item);
    return item;
}

static const char *property(rw_pnml_reader *reader, const xmlNode *owner, const char *key) {
    return rw_pnml_content(reader, find_property(reader, owner, key));
}

static bool check_properties(rw_pnml_reader *reader, const xmlNode *owner, const char *keys) {
    for (const xmlNode *item = NULL; (item = next_property(reader, owner, item));) {
        const char *key = key_of(reader, item);
        if (!rw_pnml_among(keys, key) || find_property(reader, owner, key) != item)
            return rw_pnml_fail(reader, item,
                                "'%.40s' is not known or is given twice, and may change what the "
                                "net does; remove it if it does not",
                                key);
        if (!rw_pnml_check_known(reader, item, " key ", ""))
            return false;
    }
    return true;
}

bool rw_prom_read_net(rw_pnml_reader *reader, const xmlNode *net) {
    const char *policy = property(reader, net, "executionPolicy");
    reader->by_prom = next_property(reader, net, NULL) != NULL;
    return check_properties(reader, net, " executionpolicy timeunit ") &&
           (!policy || rw_pnml_among(" raceenablingmemory ", policy) ||
            rw_pnml_fail(
                reader, net,
                "the execution policy '%.40s' is not supported; only 'race (enabling memory)' is",
                policy));
}

static bool read_parameters(rw_pnml_reader *reader, const xmlNode *transition, const char *name,
                            size_t wanted, rw_net_timing *timing) {
    const char *given = property(reader, transition, "distributionParameters");
    char list[PARAMETER_BYTES], *rest;
    const bool fits = snprintf(list, sizeof list, "%s", given ? given : "") < (int)sizeof list;
    size_t count = 0;
    for (char *item = strtok_r(list, "; \t\n", &rest); item; item = strtok_r(NULL, "; \t\n", &rest))
        if (!rw_pnml_real(reader, transition, "parameter", item, count++ ? &timing->b : &timing->a))
            return false;
    return (fits && count == wanted) ||
           rw_pnml_fail(reader, transition, "%s takes %s, but has '%.60s'", name,
                        wanted == 1 ? "one parameter" : "two parameters, with ';' between them",
                        given ? given : "");
}

/* pm4py gives every transition the property `invisible`, in an annotation of version 0.2. */
static bool may_be_by_pm4py(rw_pnml_reader *reader, const xmlNode *transition) {
    const xmlNode *item = find_property(reader, transition, "invisible");
    const char *version = rw_pnml_attribute(reader, item ? item->parent : NULL, "version");
    return version && strcmp(version, "0.2") == 0;
}

static bool settle_convention(rw_pnml_reader *reader, const xmlNode *transition,
                              rw_net_timing *timing) {
    const bool by_prom = reader->by_prom || find_property(reader, transition, "trainingData");
    const bool exponential = timing->distribution == RW_NET_EXPONENTIAL;
    const bool uniform = timing->distribution == RW_NET_UNIFORM && timing->a != 0 && !by_prom &&
                         may_be_by_pm4py(reader, transition);
    const rw_pnml_exponential stated = reader->defaults->exponential;
    if (stated == RW_PNML_UNSTATED && !by_prom && (exponential || uniform))
        return rw_pnml_fail(
            reader, transition,
            "%s, and the file does not say which wrote it; give --exponential mean for ProM, or "
            "--exponential rate for pm4py",
            exponential ? "the parameter of EXPONENTIAL is the mean in ProM and the rate in pm4py"
                        : "the second parameter of UNIFORM is the upper bound in ProM and the "
                          "width in pm4py");
    if (uniform && stated == RW_PNML_RATE)
        timing->b += timing->a;
    if (!exponential || stated == RW_PNML_RATE)
        return true;
    if (!(timing->a >= 1e-300))
        return rw_pnml_fail(reader, transition, "the mean is %g; make it positive", timing->a);
    timing->a = 1 / timing->a;
    return true;
}

static bool read_distribution(rw_pnml_reader *reader, const xmlNode *transition, const char *name,
                              rw_net_timing *timing) {
    size_t i = 0;
    while (i < RW_LENGTH(distributions) && strcasecmp(name, distributions[i].name) != 0)
        i++;
    if (i == RW_LENGTH(distributions)) {
        char known[PARAMETER_BYTES] = "";
        for (i = 0; i < RW_LENGTH(distributions); i++)
            rw_append(known, sizeof known, "%s%s", i ? ", " : "", distributions[i].name);
        return rw_pnml_fail(reader, transition,
                            "the distribution %.40s is not supported; use one of %s", name, known);
    }
    timing->distribution = distributions[i].distribution;
    const size_t wanted = distributions[i].parameters;
    const char *weight = property(reader, transition, "weight");
    const char *priority = property(reader, transition, "priority");
    return (!weight || rw_pnml_real(reader, transition, "weight", weight, &timing->weight)) &&
           rw_pnml_count(reader, transition, "priority", priority, &timing->priority) &&
           (!wanted || read_parameters(reader, transition, name, wanted, timing)) &&
           settle_convention(reader, transition, timing);
}

bool rw_prom_read_timing(rw_pnml_reader *reader, const xmlNode *transition, rw_net_timing *timing,
                         bool *given) {
    static const char keys[] =
        " distributiontype distributionparameters weight priority invisible trainingdata ";
    const char *name = property(reader, transition, "distributionType");
    *given = name && strcasecmp(name, "UNDEFINED") != 0;
    return check_properties(reader, transition, keys) &&
           (!*given || read_distribution(reader, transition, name, timing));
}
