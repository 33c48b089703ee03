#include "formats/pnml/timing.h"

#include "formats/pnml/prom.h"
#include "formats/pnml/vocabulary.h"

#include <strings.h>

static bool is_word(const char *text, const char *word) {
    return text && strcasecmp(text, word) == 0;
}

/* Where the label is absent, `value` stays. */
static bool read_flag(rw_pnml_reader *reader, const xmlNode *transition, const char *name,
                      bool *value) {
    const char *text = rw_pnml_label(reader, transition, name);
    if (!text)
        return true;
    *value = is_word(text, "true") || is_word(text, "1");
    return *value || is_word(text, "false") || is_word(text, "0") ||
           rw_pnml_fail(reader, transition, "%s is '%.40s'; write true or false", name, text);
}

/* PIPE's rate is the weight of a transition that is not timed. */
static bool read_pipe(rw_pnml_reader *reader, const xmlNode *transition, const char *rate,
                      rw_net_timing *timing) {
    bool timed = true;
    if (!read_flag(reader, transition, "timed", &timed))
        return false;
    timing->distribution = timed ? RW_NET_EXPONENTIAL : RW_NET_IMMEDIATE;
    timing->defaulted = timed && !rate;
    if (!rate)
        return true;
    const xmlNode *definition = xmlHashLookup(reader->rates, BAD_CAST rate);
    const char *defined = rw_pnml_attribute(reader, definition, "expression");
    return rw_pnml_real(reader, transition, "rate", defined ? defined : rate,
                        timed ? &timing->a : &timing->weight);
}

/* TINA gives only the bounds of a delay, in MathML. */
static bool read_interval(rw_pnml_reader *reader, const xmlNode *transition, xmlNode *delay,
                          rw_net_timing *timing) {
    xmlNode *interval = rw_pnml_child(delay, "interval");
    xmlNode *lower = interval ? xmlFirstElementChild(interval) : NULL;
    xmlNode *upper = lower ? xmlNextElementSibling(lower) : NULL;
    const char *from = rw_pnml_content(reader, lower), *to = rw_pnml_content(reader, upper);
    const bool unbounded = rw_pnml_is(upper, "infinity") || is_word(to, "infty");
    if (!from || !(to || unbounded) || xmlNextElementSibling(upper))
        return rw_pnml_fail(reader, transition, "its delay needs an interval with two bounds");
    if (!rw_pnml_check_known(reader, delay, "", " interval ") ||
        !rw_pnml_check_known(reader, interval, " closure ", " cn ci infinity ") ||
        !rw_pnml_check_known(reader, lower, " type ", "") ||
        !rw_pnml_check_known(reader, upper, " type ", ""))
        return false;
    rw_note(reader->notes,
            "%s: a delay is drawn uniformly from its interval; with no upper bound it is the lower "
            "bound plus an exponential delay of rate %g (--rate)",
            reader->path, reader->defaults->rate);
    if (unbounded)
        return rw_pnml_real(reader, transition, "lower bound", from, &timing->b);
    timing->distribution = RW_NET_UNIFORM;
    return rw_pnml_real(reader, transition, "lower bound", from, &timing->a) &&
           rw_pnml_real(reader, transition, "upper bound", to, &timing->b);
}

/* NULL where the parameters make sense. */
static const char *fault_of(const rw_net_timing *timing) {
    const double a = timing->a, b = timing->b;
    if (timing->weight < 0 || timing->weight > 1e100)
        return "the weight must be from 0 to 1e100";
    switch (timing->distribution) {
    case RW_NET_DETERMINISTIC:
    case RW_NET_EXPONENTIAL:
        return a >= 0 && b >= 0 ? NULL : "a rate or delay must not be negative";
    case RW_NET_UNIFORM:
        return a >= 0 && a <= b ? NULL
                                : "the bounds must not be negative, and the lower comes first";
    case RW_NET_NORMAL:
        return a >= 0 && b >= 0 ? NULL : "the mean and the deviation must not be negative";
    case RW_NET_LOGNORMAL:
        return b >= 0 ? NULL : "the deviation must not be negative";
    case RW_NET_GAMMA:
    case RW_NET_WEIBULL:
        return a > 0 && b > 0 ? NULL : "the shape and the scale must be positive";
    default:
        return NULL;
    }
}

static bool takes_no_time(const rw_net_timing *timing) {
    const rw_net_distribution kind = timing->distribution;
    return (kind == RW_NET_DETERMINISTIC || kind == RW_NET_UNIFORM || kind == RW_NET_NORMAL) &&
           timing->a == 0 && timing->b == 0;
}

static bool read_dialect(rw_pnml_reader *reader, const xmlNode *transition, rw_net_timing *timing) {
    xmlNode *delay = rw_pnml_child(transition, "delay");
    const char *rate = rw_pnml_label(reader, transition, "rate");
    const bool of_pipe = rate || rw_pnml_label(reader, transition, "timed");
    bool of_prom;
    if (!rw_prom_read_timing(reader, transition, timing, &of_prom))
        return false;
    if (of_prom + of_pipe + (delay != NULL) > 1)
        return rw_pnml_fail(reader, transition, "it has the timing of several tools; keep one");
    if (delay || rw_pnml_attribute(reader, transition, "delay"))
        return read_interval(reader, transition, delay, timing);
    return of_prom || read_pipe(reader, transition, rate, timing);
}

bool rw_pnml_timing(rw_pnml_reader *reader, const xmlNode *transition, rw_net_timing *timing) {
    *timing = (rw_net_timing){.distribution = RW_NET_EXPONENTIAL,
                              .a = reader->defaults->rate,
                              .infinite_server = reader->defaults->infinite_server,
                              .weight = 1,
                              .priority = 1};
    const char *priority = rw_pnml_label(reader, transition, "priority");
    if (!rw_pnml_check_known(reader, transition, " rate timed infiniteserver priority ",
                             " delay ") ||
        !rw_pnml_count(reader, transition, "priority", priority, &timing->priority) ||
        !read_flag(reader, transition, "infiniteServer", &timing->infinite_server) ||
        !read_dialect(reader, transition, timing))
        return false;
    if (fault_of(timing))
        return rw_pnml_fail(reader, transition, "%s", fault_of(timing));
    if (takes_no_time(timing)) {
        timing->distribution = RW_NET_IMMEDIATE;
        timing->priority = 0;
    }
    return true;
}
