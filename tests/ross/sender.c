/* A shared library of a model, which calls ROSS. */
#include <ross.h>

void send_from_library(tw_event *event);

void send_from_library(tw_event *event) {
    tw_event_send(event);
}
