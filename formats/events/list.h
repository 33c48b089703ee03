/* An event list, as ROSS and CSV files give it: who sent what to whom and when, without parents.
 * A reader collects the records, links them, and publishes the list as a trace with an execution
 * for each, and a message for each distinct event. It takes 32 bytes a record; blocks are made as
 * they are scanned. */
#ifndef RW_FORMATS_EVENTS_LIST_H
#define RW_FORMATS_EVENTS_LIST_H

#include "formats/format.h"

#define RW_MAX_LISTED_EVENTS (UINT32_MAX - 1)
#define RW_MAX_LISTED_BYTES INT32_MAX

typedef struct {
    rw_vtime send, receive; /* finite, and send <= receive */
    uint32_t source, destination;
    uint32_t bytes : 31, undone : 1;
    union {
        uint32_t position; /* in the file */
        uint32_t parent;   /* once the list is published */
    };
} rw_listed_event;

/* What a file may say of an event beside the above. */
typedef struct {
    uint64_t event, parent;
} rw_listed_ids;

typedef struct {
    rw_listed_event *events;
    size_t count, capacity;
    size_t committed; /* after sorting, these come first */
    uint32_t lps;
    uint32_t *parent;   /* [count] from linking: an index of `events`, or RW_NO_INDEX */
    size_t guessed;     /* committed events with several possible parents */
    size_t orphans;     /* committed events, not initial ones, with none */
    rw_listed_ids *ids; /* by position; NULL where the file has none */
    size_t ids_capacity;
    bool has_bytes, has_fates, only_messages;
    bool interleaved; /* several ranks wrote the file, so its order is not that of the events */
} rw_event_list;

/* Checks the times and sets the position. The error does not name the place. */
bool rw_event_list_add(rw_event_list *list, rw_listed_event event, rw_error *error);
void rw_event_list_free(rw_event_list *list);

/* Whether the receive times never decrease, in the order that the list now has. */
bool rw_event_list_in_time_order(const rw_event_list *list);

/* An order that depends only on the events: the committed first, then by receive time, send
 * time, source, destination and size. */
void rw_event_list_sort(rw_event_list *list);

/* The same order, for a part of a list. The second is quadratic in how far the events move. */
void rw_events_sort(rw_listed_event *events, size_t count);
void rw_events_sort_nearly_sorted(rw_listed_event *events, size_t count);

/* Such an event has no parent: several at one LP would otherwise form a chain. */
static inline bool rw_starts_its_lp(const rw_listed_event *event) {
    return event->receive == 0 && event->send == 0 && event->source == event->destination;
}

/* Sorts, and infers parents. A committed event's parent comes before it, so there is no cycle. */
bool rw_event_list_link(rw_event_list *list, rw_error *error);

/* Moves a list that is linked, or has `ids`, into the trace, and notes what was guessed. */
bool rw_event_list_publish(rw_event_list *list, rw_trace *trace, rw_error *error);

/* What every event list has, and what one has that is not only of messages. */
#define RW_LISTED_MESSAGE_COLUMNS                                                                  \
    (RW_COLUMN(RW_MSG_EVENT) | RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) |          \
     RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_RECEIVE_VTIME))
#define RW_LISTED_EXECUTION_COLUMNS                                                                \
    (RW_COLUMN(RW_MSG_SENDER) | RW_COLUMN(RW_EXEC_ID) | RW_COLUMN(RW_EXEC_EVENT) |                 \
     RW_COLUMN(RW_EXEC_PARENT) | RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME))

void rw_note_guessed_parents(rw_trace *trace, size_t guessed, size_t orphans, size_t committed);

#endif
