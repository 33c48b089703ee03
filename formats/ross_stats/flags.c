/* ROSS's command line. Its parser takes --NAME=VALUE for the first option whose name begins with
 * NAME, lets the last of two count, and stops at "--" and at any word without the dashes. */
#include "common/text.h"
#include "formats/ross_stats/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { SYNCH, NKP, BATCH, EXTRAMEM, LOOKAHEAD, ARGS_FILE, GVT_INTERVAL, OTHER } option;

/* In ROSS's order, with each option that an abbreviation meets before one of ours. */
static const struct {
    const char *name;
    option option;
} options[] = {{"send-buffer", OTHER},
               {"synch", SYNCH},
               {"nkp", NKP},
               {"end", OTHER},
               {"batch", BATCH},
               {"extramem", EXTRAMEM},
               {"max-opt-lookahead", LOOKAHEAD},
               {"avl-size", OTHER},
               {"args-file", ARGS_FILE},
               {"gvt-interval", GVT_INTERVAL}};

typedef struct {
    const char *text;
    size_t length;
} word;

typedef struct {
    double value[OTHER]; /* NaN: not given */
    word refused;        /* the first that ROSS would not have taken */
} flag_values;

static word next_word(const char **rest) {
    const char *text = *rest + strspn(*rest, " \t");
    *rest = text + strcspn(text, " \t");
    return (word){text, (size_t)(*rest - text)};
}

static bool has_dashes(word w) {
    return w.length > 2 && strncmp(w.text, "--", 2) == 0;
}

/* The option's place in the table, or the table's length. */
static size_t find_option(word w) {
    const char *equals = has_dashes(w) ? memchr(w.text, '=', w.length) : NULL;
    const size_t length = equals ? (size_t)(equals - w.text) - 2 : 0;
    size_t i = length > 0 ? 0 : RW_LENGTH(options);
    while (i < RW_LENGTH(options) && strncmp(options[i].name, w.text + 2, length) != 0)
        i++;
    return i;
}

bool rw_has_ross_flag(const char *text) {
    for (word w; (w = next_word(&text)).length > 0;)
        if (find_option(w) < RW_LENGTH(options))
            return true;
    return false;
}

/* The flags before the first of ROSS's own are the model's or a launcher's. A logger may write
 * "--" too, so that ends the flags only after a program or a flag. */
static const char *first_flag(const char *command) {
    for (word w, last = {"", 0}; (w = next_word(&command)).length > 0; last = w) {
        if (find_option(w) < RW_LENGTH(options))
            return w.text;
        if (w.length == 2 && strncmp(w.text, "--", 2) == 0 &&
            (has_dashes(last) || memchr(last.text, '/', last.length)))
            break;
    }
    return "";
}

static void parse(flag_values *flags, const char *rest, const char *from_file) {
    word w;
    while (has_dashes(w = next_word(&rest))) {
        const size_t found = find_option(w);
        const option o = found < RW_LENGTH(options) ? options[found].option : OTHER;
        if (o == ARGS_FILE)
            parse(flags, from_file, "");
        if (o == ARGS_FILE || o == OTHER)
            continue;
        const char *digits = strchr(w.text, '=') + 1;
        char *end = NULL;
        const double value = digits == rest ? 0 : (double)strtoull(digits, &end, 10);
        if (!end || end == rest)
            flags->value[o] = value;
        else if (!flags->refused.length)
            flags->refused = w;
    }
    if (!flags->refused.length && (w.length != 2 || strncmp(w.text, "--", 2) != 0))
        flags->refused = w;
}

static flag_values parse_command(const char *command, const char *from_file) {
    flag_values flags = {.refused = {"", 0}};
    for (option o = 0; o < OTHER; o++)
        flags.value[o] = NAN;
    parse(&flags, first_flag(command), from_file);
    /* ROSS's default is the largest number, which a user may write as -1. */
    if (flags.value[LOOKAHEAD] > 1e18)
        flags.value[LOOKAHEAD] = NAN;
    return flags;
}

/* What ROSS printed stands, since a model may set it without a flag. */
static void take_missing(rw_ross_stats *stats, const flag_values *flags) {
    const double *flag = flags->value;
    const struct {
        rw_ross_stat stat;
        double value;
    } given[] = {{RW_ROSS_KPS, flag[NKP] * stats->value[RW_ROSS_RANKS]},
                 {RW_ROSS_NKP, flag[NKP]},
                 {RW_ROSS_BATCH, flag[BATCH]},
                 {RW_ROSS_GVT_INTERVAL, flag[GVT_INTERVAL]},
                 {RW_ROSS_EXTRAMEM, flag[EXTRAMEM]},
                 {RW_ROSS_MAX_OPT_LOOKAHEAD, flag[LOOKAHEAD]}};
    for (size_t i = 0; i < RW_LENGTH(given); i++)
        if (isnan(stats->value[given[i].stat]))
            stats->value[given[i].stat] = given[i].value;
    if (!stats->synch && flag[SYNCH] <= RW_ROSS_ROLLBACK_CHECK && stats->value[RW_ROSS_RANKS] > 1)
        stats->synch = (rw_ross_synch)flag[SYNCH];
}

/* Recording alone leaves a run as it is. */
static bool is_steered(const char *text) {
    static const char *const flags[] = {"--rewarp-policy", "--rewarp-config", "--rewarp-mapping"};
    for (word w; (w = next_word(&text)).length > 0;) {
        const size_t name = strcspn(w.text, "= \t");
        const bool none =
            w.length == name + strlen("=none") && !strncmp(w.text + name, "=none", w.length - name);
        for (size_t i = 0; name > strlen("--rewarp-") && !none && i < RW_LENGTH(flags); i++)
            if (strncmp(flags[i], w.text, name) == 0)
                return true;
    }
    return false;
}

void rw_ross_take_command(rw_ross_stats *stats, const char *command, const char *from_file) {
    const flag_values flags = parse_command(command, from_file);
    take_missing(stats, &flags);
    stats->has_command = true;
    stats->is_steered = is_steered(command) || is_steered(from_file);
}

static bool check_agrees(const rw_ross_stats *stats, const char *name, double given, double known,
                         rw_error *error) {
    return isnan(given) || isnan(known) || given == known ||
           rw_fail_usage(error, "%s: the run had --%s=%.0f, not %.0f; leave that flag out",
                         stats->path, name, known, given);
}

bool rw_ross_stats_complete(rw_ross_stats *stats, const char *text, rw_error *error) {
    const flag_values flags = parse_command(text, "");
    const double *flag = flags.value, *stat = stats->value;
    if (!*first_flag(text) || flags.refused.length)
        return rw_fail_usage(error,
                             "ROSS would not take '%.*s'; write its flags as in --batch=16, with "
                             "whole numbers",
                             flags.refused.length ? (int)flags.refused.length : 80,
                             flags.refused.length ? flags.refused.text : text);
    if (!check_agrees(stats, "batch", flag[BATCH], stat[RW_ROSS_BATCH], error) ||
        !check_agrees(stats, "gvt-interval", flag[GVT_INTERVAL], stat[RW_ROSS_GVT_INTERVAL],
                      error) ||
        !check_agrees(stats, "max-opt-lookahead", flag[LOOKAHEAD], stat[RW_ROSS_MAX_OPT_LOOKAHEAD],
                      error) ||
        !check_agrees(stats, "synch", flag[SYNCH], stats->synch ? (double)stats->synch : NAN,
                      error))
        return false;
    take_missing(stats, &flags);
    stats->is_steered |= is_steered(text);
    return true;
}
