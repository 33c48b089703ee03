/* What ROSS prints. A launcher or logger may put anything before each line, so lines are known by
 * how they end. A model prints what it likes in between, so a figure under its own heading goes
 * before a line elsewhere that looks the same. */
#include "common/memory.h"
#include "common/text.h"
#include "formats/ross_stats/reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In the order in which a run prints them. */
typedef enum {
    BEFORE_RUN,
    WORLD,
    CONFIGURATION,
    SCHEDULER,
    RUNNING_TIME,
    LIBRARY,
    NETWORK,
    SIZES,
    TIMERS,
    GVT,
    MODEL_LPS,
    ANALYSIS_LPS
} section;

static const char *const headings[] = {[WORLD] = "tw_net_start: Found world size",
                                       [CONFIGURATION] = "ROSS Core Configuration",
                                       [SCHEDULER] = "*** START ",
                                       [RUNNING_TIME] = ": Running Time = ",
                                       [LIBRARY] = "TW Library Statistics",
                                       [NETWORK] = "TW Network Statistics",
                                       [SIZES] = "TW Data Structure sizes",
                                       [TIMERS] = "TW Clock Cycle Statistics",
                                       [GVT] = "TW GVT Statistics",
                                       [MODEL_LPS] = "Separate Statistics for Model and Analysis",
                                       [ANALYSIS_LPS] = "Analysis LPs:"};

/* The first that a line holds counts. */
static const struct {
    const char *text;
    rw_ross_synch synch;
} schedulers[] = {{"START SEQUENTIAL ROLLBACK", RW_ROSS_ROLLBACK_CHECK},
                  {"START SEQUENTIAL", RW_ROSS_SEQUENTIAL},
                  {"START PARALLEL CONSERVATIVE", RW_ROSS_CONSERVATIVE},
                  {"START OPTIMISTIC DEBUG", RW_ROSS_OPTIMISTIC_DEBUG},
                  {"AND REAL TIME GVT", RW_ROSS_OPTIMISTIC_REALTIME},
                  {"START PARALLEL OPTIMISTIC", RW_ROSS_OPTIMISTIC}};

static const struct {
    const char *label;
    section section;
    rw_ross_stat stat;
    bool required;
} labels[] = {
    {"Running Time =", RUNNING_TIME, RW_ROSS_SECONDS, true},
    {"Net Events Processed", LIBRARY, RW_ROSS_COMMITTED, true},
    {"Events Rolled Back", LIBRARY, RW_ROSS_ROLLED_BACK, true},
    {"Total PEs", CONFIGURATION, RW_ROSS_RANKS, true},
    {"Total Nodes", CONFIGURATION, RW_ROSS_RANKS, false}, /* until 7.0.1 */
    {"Total Processors", CONFIGURATION, RW_ROSS_RANKS, false},
    {"Total KPs", CONFIGURATION, RW_ROSS_KPS, false},
    {"Total LPs", CONFIGURATION, RW_ROSS_LPS, false},
    {"Simulation End Time", CONFIGURATION, RW_ROSS_END_VTIME, false},
    {"Model events", CONFIGURATION, RW_ROSS_EVENT_BUFFERS, false},
    {"Total Events Processed", LIBRARY, RW_ROSS_EXECUTIONS, false},
    {"Total Remote (network) Events Processed", LIBRARY, RW_ROSS_REMOTE_EVENTS, false},
    {"Total Roll Backs", LIBRARY, RW_ROSS_ROLLBACKS, false},
    {"Total GVT Computations", LIBRARY, RW_ROSS_GVT_ROUNDS, false},
    {"Remote sends", NETWORK, RW_ROSS_SENDS, false},
    {"Event struct with Model", SIZES, RW_ROSS_EVENT_BYTES, false},
    {"Priority Queue (enq/deq)", TIMERS, RW_ROSS_QUEUE_TIMER, false},
    {"Event Processing", TIMERS, RW_ROSS_EVENT_TIMER, false},
    {"Event Cancel", TIMERS, RW_ROSS_CANCEL_TIMER, false},
    {"GVT", TIMERS, RW_ROSS_GVT_TIMER, false},
    {"Fossil Collect", TIMERS, RW_ROSS_FOSSIL_TIMER, false},
    {"Primary Rollbacks", TIMERS, RW_ROSS_ROLLBACK_TIMER, false},
    {"Network Read", TIMERS, RW_ROSS_READ_TIMER, false},
    {"Other Network", TIMERS, RW_ROSS_SEND_TIMER, false},
    {"Instrumentation (computation)", TIMERS, RW_ROSS_SAMPLING_TIMER, false},
    {"Instrumentation (write)", TIMERS, RW_ROSS_WRITING_TIMER, false},
    {"Total Time", TIMERS, RW_ROSS_TOTAL_TIMER, false},
    {"GVT Interval", GVT, RW_ROSS_GVT_INTERVAL, false},
    {"Forced GVT", GVT, RW_ROSS_FORCED_ROUNDS, false},
    {"Batch Size", GVT, RW_ROSS_BATCH, false},
    {"Net Events Processed", MODEL_LPS, RW_ROSS_COMMITTED, false},
    {"Events Rolled Back", MODEL_LPS, RW_ROSS_ROLLED_BACK, false},
    {"Net Events Processed", ANALYSIS_LPS, RW_ROSS_ANALYSIS_COMMITTED, false},
};

enum { FILE_FLAGS = 8192 };

typedef struct {
    char *text;                 /* or NULL */
    bool echoed;                /* by ROSS, which ends it with a space, and not by a shell */
    char from_file[FILE_FLAGS]; /* what --args-file gave */
    bool in_file;               /* the next line may be one more of those */
    uint64_t line;
} command_line;

typedef struct {
    rw_ross_reader *reader;
    rw_ross_stats stats;
    section section;
    bool settled[RW_LENGTH(labels)]; /* found under its own heading */
    command_line command, next_command;
} reading;

static void forget(command_line *command) {
    free(command->text);
    command->text = NULL;
    command->echoed = command->in_file = false;
    command->from_file[0] = '\0';
}

/* The length of a terminal's colour code, a syslog's tab, or the tag that Open MPI puts wherever a
 * block of output happened to end. */
static int noise_at(const char *text) {
    int length = 0;
    if (text[0] == '\033' && text[1] == '[') {
        const size_t digits = strspn(text + 2, "0123456789;");
        length = digits < 64 && text[2 + digits] ? (int)digits + 3 : 0;
    } else if (text[0] == '[') {
        const size_t digits = strspn(text + 1, "0123456789,");
        length =
            digits < 64 && strncmp(text + 1 + digits, "]<stdout>:", 10) == 0 ? (int)digits + 11 : 0;
    } else if (strncmp(text, "#011", 4) == 0) {
        length = 4;
    }
    return length;
}

static void remove_noise(char *text) {
    char *to = text;
    for (int length; *text; text += length ? length : 1) {
        length = noise_at(text);
        if (!length || *text == '#')
            *to++ = (char)(length ? '\t' : *text);
    }
    *to = '\0';
}

static size_t trimmed(const char *text, size_t length) {
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return length;
}

static bool ends_with(const char *text, size_t length, const char *end) {
    return length >= strlen(end) && memcmp(text + length - strlen(end), end, strlen(end)) == 0;
}

/* Cuts "LABEL [a remark] NUMBER seconds" down to what ends with the label. */
static bool split_statistic(char *text, size_t *length, double *value) {
    size_t end = trimmed(text, strlen(text));
    end = ends_with(text, end, " seconds") ? end - strlen(" seconds") : end;
    size_t start = end;
    while (start > 0 && !isspace((unsigned char)text[start - 1]))
        start--;
    text[end] = '\0';
    if (!isdigit((unsigned char)text[start]) || !rw_parse_real(text + start, value) ||
        !isfinite(*value))
        return false;
    const char *remark = strstr(text, "[Nodes (");
    remark = remark ? remark : strstr(text, "(Note: Using");
    *length = trimmed(text, remark ? (size_t)(remark - text) : start);
    return true;
}

static void take_statistic(reading *in, char *text) {
    size_t length;
    double value;
    if (!split_statistic(text, &length, &value))
        return;
    for (size_t i = 0; i < RW_LENGTH(labels); i++) {
        double *stored = &in->stats.value[labels[i].stat];
        const bool own = labels[i].section == in->section;
        const bool stands_in = isnan(*stored) && labels[i].section < MODEL_LPS &&
                               labels[i].section != TIMERS && in->section < MODEL_LPS &&
                               in->section != SCHEDULER;
        if (!in->settled[i] && (own || stands_in) && ends_with(text, length, labels[i].label)) {
            *stored = value;
            in->settled[i] = own;
            forget(&in->next_command);
        }
    }
}

/* ROSS prints its command line first, and then what its parser has to say. */
static bool follow_command(command_line *command, const rw_line *line, rw_error *error) {
    static const char stopped[] = "found ill-formated argument:";
    const char *text = line->text, *flag = strstr(text, "--"), *complaint = strstr(text, stopped);
    const bool echoed = ends_with(text, strlen(text), " ");
    command->in_file &= flag != NULL && !echoed;
    if (command->in_file) {
        rw_append(command->from_file, FILE_FLAGS, " %s", flag);
    } else if (strstr(text, "Arguments passed through --args-file:")) {
        command->in_file = true;
    } else if (complaint && command->text) {
        char word[256];
        complaint += strlen(stopped);
        snprintf(word, sizeof word, "%.*s ", (int)strcspn(complaint, ","), complaint);
        char *rest = strstr(command->text, word);
        if (rest)
            *rest = '\0';
    } else if (strstr(text, "not recognized; see --help")) {
        forget(command);
    } else if (rw_has_ross_flag(text) ? echoed || !command->echoed
                                      : echoed && strncmp(text, "./", 2) == 0) {
        forget(command);
        command->text = rw_strdup(text, error);
        command->echoed = echoed;
        command->line = line->number;
        return command->text != NULL;
    }
    return true;
}

static bool end_run(reading *in, rw_error *error) {
    if (in->section == BEFORE_RUN)
        return true;
    if (in->command.text)
        rw_ross_take_command(&in->stats, in->command.text, in->command.from_file);
    const char *missing = NULL;
    for (size_t i = RW_LENGTH(labels); i-- > 0;)
        if (labels[i].required && isnan(in->stats.value[labels[i].stat]))
            missing = labels[i].label;
    return rw_ross_reader_add(in->reader, &in->stats, missing, error);
}

/* CODES prints no name of its own, but its programs and its network models do. */
static bool speaks_of_codes(const char *text) {
    static const char *const signs[] = {"model-net",
                                        "modelnet",
                                        "CODES",
                                        "/codes/",
                                        "NIC num injection port",
                                        "within node transfer per byte"};
    for (size_t i = 0; i < RW_LENGTH(signs); i++)
        if (strstr(text, signs[i]))
            return true;
    return false;
}

static void begin_run(reading *in, uint64_t line) {
    if (in->section != BEFORE_RUN)
        in->stats = rw_ross_stats_blank(in->reader->path, line);
    forget(&in->command);
    in->command = in->next_command;
    in->next_command.text = NULL;
    in->stats.line = in->command.text ? in->command.line : line;
    in->stats.is_codes |= in->command.text && speaks_of_codes(in->command.text);
    memset(in->settled, 0, sizeof in->settled);
}

static rw_ross_synch scheduler_of(const char *text) {
    for (size_t i = 0; i < RW_LENGTH(schedulers); i++)
        if (strstr(text, schedulers[i].text))
            return schedulers[i].synch;
    return RW_ROSS_SYNCH_UNKNOWN;
}

static section section_headed_by(const char *text) {
    for (section s = WORLD; s <= ANALYSIS_LPS; s++)
        if (strstr(text, headings[s]) && (s != SCHEDULER || scheduler_of(text)))
            return s;
    return BEFORE_RUN;
}

bool rw_is_ross_log_line(const char *text) {
    const section s = section_headed_by(text);
    return s == WORLD || s == CONFIGURATION || s == LIBRARY;
}

/* A heading that the run has passed already belongs to the next run. */
static bool enter_section(reading *in, section next, const rw_line *line, rw_error *error) {
    if (in->section == BEFORE_RUN || (next <= in->section && next <= RUNNING_TIME)) {
        if (!end_run(in, error))
            return false;
        begin_run(in, line->number);
    }
    forget(&in->next_command);
    in->section = next;
    if (next == SCHEDULER)
        in->stats.synch = scheduler_of(line->text);
    return true;
}

/* ROSS pads labels and numbers to fixed widths, so a last line that is shorter was cut off. */
static bool is_cut_off(const rw_line *line) {
    enum { LABEL = 50, NUMBER = 12 };
    const char *tab = line->unended ? strchr(line->text, '\t') : NULL;
    const char *remark_end = tab ? strrchr(tab, ')') : NULL;
    return tab && (strlen(tab) <= LABEL + NUMBER || (remark_end && strlen(remark_end) <= NUMBER));
}

static bool read_line(reading *in, const rw_line *line, rw_error *error) {
    remove_noise(line->text);
    const section next = section_headed_by(line->text);
    if (!(next ? enter_section(in, next, line, error)
               : follow_command(&in->next_command, line, error)))
        return false;
    in->stats.is_codes |= in->section <= SCHEDULER && speaks_of_codes(line->text);
    if (strstr(line->text, "LP-to-PE Mapping"))
        in->stats.mapping = rw_ross_mapping_named(line->text);
    if (!is_cut_off(line))
        take_statistic(in, line->text);
    return true;
}

bool rw_ross_read_log(rw_ross_reader *reader, rw_lines *lines, rw_error *error) {
    reading in = {.reader = reader, .stats = rw_ross_stats_blank(reader->path, 1)};
    rw_line line;
    bool ok;
    while ((ok = rw_lines_next(lines, &line, error)) && line.text)
        if (!(ok = read_line(&in, &line, error)))
            break;
    ok = ok && end_run(&in, error);
    forget(&in.command);
    forget(&in.next_command);
    return ok;
}
