/* What ROSS prints. A launcher or logger may put anything before each line, so lines are known by
 * how they end. A model prints what it likes in between, so a figure under its own heading goes
 * before a line elsewhere that looks the same. */
#include "formats/ross_stats/broken.h"
#include "formats/ross_stats/command_line.h"
#include "formats/ross_stats/line.h"
#include "formats/ross_stats/reader.h"

#include <inttypes.h>
#include <math.h>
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

#define MAPPING_LABEL "LP-to-PE Mapping"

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

typedef struct {
    rw_ross_reader *reader;
    rw_ross_stats stats;
    section section;
    bool settled[RW_LENGTH(labels)]; /* found under its own heading */
    rw_ross_phrase label_signs[RW_LENGTH(labels)], heading_signs[RW_LENGTH(headings)];
    rw_ross_phrase mapping_signs;
    rw_ross_command command, next_command;
} reading;

static void take_statistic(reading *in, char *text) {
    size_t length;
    double value;
    if (!rw_ross_split_statistic(text, &length, &value))
        return;
    for (size_t i = 0; i < RW_LENGTH(labels); i++) {
        double *stored = &in->stats.value[labels[i].stat];
        const bool own = labels[i].section == in->section;
        const bool stands_in = isnan(*stored) && labels[i].section < MODEL_LPS &&
                               labels[i].section != TIMERS && in->section < MODEL_LPS &&
                               in->section != SCHEDULER;
        if (!in->settled[i] && (own || stands_in) &&
            rw_ross_ends_with(text, length, labels[i].label)) {
            *stored = value;
            in->settled[i] = own;
            rw_ross_command_forget(&in->next_command);
        }
    }
}

static bool refuse_broken(const reading *in, uint64_t line, rw_error *error) {
    return rw_fail(
        error,
        "%s: line %" PRIu64
        " is broken by other text, such as another rank's; move that out and join the line again",
        in->reader->path, line);
}

/* A sign counts only where the run lacks the figure. */
static bool check_labels(const reading *in, rw_error *error) {
    for (size_t i = 0; i < RW_LENGTH(labels); i++) {
        const bool replaces = labels[i].section == MODEL_LPS || labels[i].section == GVT;
        if (in->label_signs[i].broken_line && !in->settled[i] &&
            (replaces || isnan(in->stats.value[labels[i].stat])))
            return refuse_broken(in, in->label_signs[i].broken_line, error);
    }
    return in->stats.mapping || !in->mapping_signs.broken_line ||
           refuse_broken(in, in->mapping_signs.broken_line, error);
}

static bool look_for_breaks(reading *in, const rw_line *line, rw_error *error) {
    rw_ross_phrase_follow(&in->mapping_signs, MAPPING_LABEL, line);
    for (size_t i = 0; i < RW_LENGTH(labels); i++)
        if (labels[i].section == in->section)
            rw_ross_phrase_follow(&in->label_signs[i], labels[i].label, line);
    for (section s = in->section + 1; in->section > BEFORE_RUN && s <= ANALYSIS_LPS; s++) {
        const char *heading =
            s == SCHEDULER ? "*** START PARALLEL" : headings[s] + strspn(headings[s], ": ");
        rw_ross_phrase_follow(&in->heading_signs[s], heading, line);
        uint64_t *broken = &in->heading_signs[s].broken_line;
        if (s == RUNNING_TIME && *broken == line->number)
            *broken = 0; /* a model's own line */
        if (*broken)
            return refuse_broken(in, *broken, error);
    }
    return true;
}

static bool end_run(reading *in, rw_error *error) {
    if (in->section == BEFORE_RUN)
        return true;
    if (!check_labels(in, error))
        return false;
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
    rw_ross_command_forget(&in->command);
    in->command = in->next_command;
    in->next_command.text = NULL;
    in->stats.line = in->command.text ? in->command.line : line;
    in->stats.is_codes |= in->command.text && speaks_of_codes(in->command.text);
    memset(in->settled, 0, sizeof in->settled);
    in->mapping_signs = (rw_ross_phrase){0};
    memset(in->label_signs, 0, sizeof in->label_signs);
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
    rw_ross_command_forget(&in->next_command);
    in->section = next;
    memset(in->heading_signs, 0, sizeof in->heading_signs);
    if (next == SCHEDULER)
        in->stats.synch = scheduler_of(line->text);
    return true;
}

static bool read_line(reading *in, const rw_line *line, rw_error *error) {
    rw_ross_remove_noise(line->text);
    const section next = section_headed_by(line->text);
    if (!(next ? enter_section(in, next, line, error)
               : rw_ross_command_follow(&in->next_command, line, error)))
        return false;
    in->stats.is_codes |= in->section <= SCHEDULER && speaks_of_codes(line->text);
    if (strstr(line->text, MAPPING_LABEL))
        in->stats.mapping = rw_ross_mapping_named(line->text);
    if (rw_ross_is_cut_off(line))
        return true;
    if (next == SCHEDULER && !strstr(strstr(line->text, headings[next]) + 1, " ***"))
        return refuse_broken(in, line->number, error);
    const bool ok = (next && next != RUNNING_TIME) || look_for_breaks(in, line, error);
    take_statistic(in, line->text);
    return ok;
}

bool rw_ross_read_log(rw_ross_reader *reader, rw_lines *lines, rw_error *error) {
    reading in = {.reader = reader, .stats = rw_ross_stats_blank(reader->path, 1)};
    rw_line line;
    bool ok;
    while ((ok = rw_lines_next(lines, &line, error)) && line.text)
        if (!(ok = read_line(&in, &line, error)))
            break;
    ok = ok && end_run(&in, error);
    rw_ross_command_forget(&in.command);
    rw_ross_command_forget(&in.next_command);
    return ok;
}
