#include "replay/throttle/replies.h"

#include "formats/settings.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { FROM_TYPE, TO_TYPE, LEAST_DELAY, MOST_DELAY, REPLY_DELAY, RISK, MEMBERS };

static const rw_param members[MEMBERS] = {{"from_type", RW_PARAM_INTEGER, .max = UINT32_MAX},
                                          {"to_type", RW_PARAM_INTEGER, .max = UINT32_MAX},
                                          {"least_delay", RW_PARAM_REAL, .max = DBL_MAX},
                                          {"most_delay", RW_PARAM_REAL, .max = DBL_MAX},
                                          {"reply_delay", RW_PARAM_REAL, .max = DBL_MAX},
                                          {"risk", RW_PARAM_REAL, .max = 1}};

static void list_members(const rw_request_class *c, double value[MEMBERS]) {
    const double all[] = {c->from_type,  c->to_type,     c->least_delay,
                          c->most_delay, c->reply_delay, c->risk};
    memcpy(value, all, sizeof all);
}

bool rw_replies_equal(const rw_replies *a, const rw_replies *b) {
    bool equal = a->count == b->count;
    for (uint32_t i = 0; equal && i < a->count; i++) {
        double x[MEMBERS], y[MEMBERS];
        list_members(&a->classes[i], x);
        list_members(&b->classes[i], y);
        for (int m = 0; m < MEMBERS; m++)
            equal &= x[m] == y[m];
    }
    return equal;
}

json_t *rw_replies_to_json(const rw_replies *replies) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < replies->count; i++) {
        double value[MEMBERS];
        list_members(&replies->classes[i], value);
        json_t *object = json_object();
        for (int m = 0; m < MEMBERS; m++)
            rw_settings_put(object, &members[m], value[m]);
        json_array_append_new(list, object);
    }
    return list;
}

static bool read_class(rw_request_class *c, const json_t *object, rw_error *error) {
    double value[MEMBERS];
    for (int m = 0; m < MEMBERS; m++) {
        value[m] = NAN;
        if (!rw_settings_get(object, &members[m], &value[m], error))
            return false;
        if (isnan(value[m]))
            return rw_fail(error, "each class of 'requests' needs '%s'", members[m].name);
    }
    *c =
        (rw_request_class){(uint32_t)value[FROM_TYPE], (uint32_t)value[TO_TYPE], value[LEAST_DELAY],
                           value[MOST_DELAY],          value[REPLY_DELAY],       value[RISK]};
    return true;
}

bool rw_replies_from_json(rw_replies *replies, const json_t *list, rw_error *error) {
    if (!json_is_array(list) || json_array_size(list) > RW_MAX_REQUEST_CLASSES)
        return rw_fail(error, "'requests' must be a list of at most %d classes",
                       RW_MAX_REQUEST_CLASSES);
    *replies = (rw_replies){.is_trained = true};
    for (; replies->count < json_array_size(list); replies->count++)
        if (!read_class(&replies->classes[replies->count], json_array_get(list, replies->count),
                        error))
            return false;
    return true;
}
