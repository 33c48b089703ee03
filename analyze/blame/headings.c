/* The columns of blame's tables, in the order in which tables.c fills them. */
#include "analyze/blame/tables.h"

/* clang-format off */
#define PLAIN(key, label) {key, label, RW_SHOW_PLAIN}
#define WASTE                                                                                      \
    PLAIN("wasted", "events wasted"),                                                              \
    {"share", "share", RW_SHOW_PERCENT},                                                           \
    {"seconds", "time on all ranks", RW_SHOW_SECONDS},                                             \
    PLAIN("stragglers", "stragglers"),                                                             \
    PLAIN("rollbacks", NULL)
#define MESSAGES                                                                                   \
    {"message_share", "of all messages", RW_SHOW_PERCENT},                                         \
    PLAIN("least_delay", "least delay"),                                                           \
    PLAIN("median_delay", "median delay")
#define WAITING                                                                                    \
    {"seconds", "waiting on all ranks", RW_SHOW_SECONDS},                                          \
    {"share", "share", RW_SHOW_PERCENT}
#define RANK {"rank", "rank", RW_SHOW_EXACT}
/* clang-format on */

static const rw_heading sites[] = {PLAIN("site", "sent in"),
                                   WASTE,
                                   MESSAGES,
                                   PLAIN("source", "from type"),
                                   PLAIN("destination", "to type"),
                                   PLAIN("function", NULL),
                                   PLAIN("file", NULL),
                                   PLAIN("line", NULL)};
static const rw_heading pairs[] = {PLAIN("source", "from type"), PLAIN("destination", "to type"),
                                   WASTE, MESSAGES};
static const rw_heading types[] = {PLAIN("type", "from type"), WASTE, MESSAGES};
static const rw_heading lps[] = {PLAIN("lp", "LP"),
                                 RANK,
                                 WASTE,
                                 PLAIN("began", "undone by them"),
                                 {"event_seconds", "mean event", RW_SHOW_SECONDS},
                                 {"slowness", "of the median", RW_SHOW_FACTOR},
                                 PLAIN("type", "type")};
static const rw_heading channels[] = {PLAIN("source", "from LP"), PLAIN("destination", "to LP"),
                                      WASTE};
static const rw_heading periods[] = {PLAIN("from", "from"), PLAIN("to", "to"), WASTE, MESSAGES};
static const rw_heading ranks[] = {RANK, WASTE, MESSAGES};
static const rw_heading awaited_ranks[] = {RANK, WAITING};
static const rw_heading awaited_types[] = {PLAIN("type", "type"), WAITING};
static const rw_heading cascades[] = {
    PLAIN("source", "from LP"),       PLAIN("destination", "to LP"),
    PLAIN("vtime", "virtual time"),   {"wall_seconds", "wall time", RW_SHOW_SECONDS},
    PLAIN("wasted", "events wasted"), PLAIN("rollbacks", "rollbacks"),
    PLAIN("depth", "depth"),          PLAIN("delay", "delay"),
    PLAIN("site", "sent in")};
static const rw_heading victims[] = {PLAIN("lp", "LP"),
                                     RANK,
                                     PLAIN("rolled_back", "rolled back"),
                                     {"share", "share", RW_SHOW_PERCENT}};

#define OF(headings) headings, RW_LENGTH(headings)

const rw_blame_table rw_blame_tables[RW_BLAME_TABLES] = {
    [RW_BY_SITE] = {"sites", "Waste by the line that sent the straggler", OF(sites),
                    "site wasted share median_delay"},
    [RW_BY_TYPE_PAIR] = {"types", "Waste by the types of sender and receiver", OF(pairs),
                         "source destination wasted share median_delay"},
    [RW_BY_TYPE] = {"sender_types", "Waste by the sender's type", OF(types),
                    "type wasted share median_delay"},
    [RW_BY_LP] = {"lps", "Waste by LP", OF(lps), "lp rank type wasted share event_seconds"},
    [RW_BY_CHANNEL] = {"channels", "Waste by channel", OF(channels),
                       "source destination wasted share"},
    [RW_BY_PERIOD] = {"periods", "Waste over virtual time", OF(periods), "from to wasted share"},
    [RW_BY_RANK] = {"sender_ranks", "Waste by the sender's rank", OF(ranks), "rank wasted share"},
    [RW_BLAME_AWAITED_RANKS] = {"awaited_ranks", "Ranks that kept others waiting",
                                OF(awaited_ranks), "rank seconds share"},
    [RW_BLAME_AWAITED_TYPES] = {"awaited_types", "Types whose events kept other ranks waiting",
                                OF(awaited_types), "type seconds share"},
    [RW_BLAME_CASCADES] = {"cascades", "The worst cascades", OF(cascades),
                           "source destination vtime wasted site"},
    [RW_BLAME_VICTIMS] = {"victims", "LPs that were rolled back most", OF(victims),
                          "lp rolled_back share"}};
