/* What `trained` has learnt from a recording: which messages are *requests*, whose execution sends
 * a *reply* straight back to their sender, as a packet does its credit. It is a plain value. */
#ifndef RW_REPLAY_THROTTLE_REPLIES_H
#define RW_REPLAY_THROTTLE_REPLIES_H

#include "common/spec.h"

#include <jansson.h>

enum { RW_MAX_REQUEST_CLASSES = 16 };

/* The messages from one type of LP to another whose delays are in a range. */
typedef struct {
    uint32_t from_type, to_type;
    rw_vtime least_delay, most_delay; /* the second is excluded */
    rw_vtime reply_delay;             /* the least that a reply has */
    double risk;                      /* the chance that a reply comes */
} rw_request_class;

typedef struct rw_replies {
    bool is_trained; /* though training may have found no class */
    uint32_t count;
    rw_request_class classes[RW_MAX_REQUEST_CLASSES];
} rw_replies;

/* NULL for a message that is no request. */
static inline const rw_request_class *rw_request_class_of(const rw_replies *replies,
                                                          uint32_t from_type, uint32_t to_type,
                                                          rw_vtime delay) {
    for (const rw_request_class *c = replies->classes; c < replies->classes + replies->count; c++)
        if (delay >= c->least_delay && delay < c->most_delay && c->from_type == from_type &&
            c->to_type == to_type)
            return c;
    return NULL;
}

bool rw_replies_equal(const rw_replies *a, const rw_replies *b);

/* A list with an object for each class. The caller owns the reference. */
json_t *rw_replies_to_json(const rw_replies *replies);
bool rw_replies_from_json(rw_replies *replies, const json_t *list, rw_error *error);

#endif
