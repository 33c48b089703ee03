#include "formats/events/ns3.h"

#include "common/memory.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

#define NO_CONTEXT UINT32_MAX /* which ns-3 writes as -1 */

bool rw_is_ns3(const rw_trace *trace) {
    return strcasestr(rw_trace_text(trace, "simulator", ""), "ns-3") != NULL;
}

static bool number_contexts(const rw_lp_names *names, rw_event_list *list, const char *path,
                            rw_error *error) {
    uint32_t *context = rw_alloc(json_object_size(names->numbers), sizeof *context, error);
    bool ok = context != NULL;
    for (void *entry = json_object_iter(names->numbers); ok && entry;
         entry = json_object_iter_next(names->numbers, entry)) {
        const char *name = json_object_iter_key(entry);
        uint64_t number = NO_CONTEXT;
        ok = strcmp(name, "-1") == 0 || (rw_parse_count(name, &number) && number <= NO_CONTEXT) ||
             rw_fail(error, "%s: '%.60s' is no context of ns-3; give a node's number, or -1", path,
                     name);
        context[json_integer_value(json_object_iter_value(entry))] = (uint32_t)number;
    }
    for (rw_listed_event *e = list->events; ok && e < list->events + list->count; e++) {
        e->source = context[e->source];
        e->destination = context[e->destination];
    }
    free(context);
    return ok;
}

/* ns-3 runs simultaneous events in the order in which they were scheduled. */
static bool runs_before(const rw_listed_event *a, const rw_listed_event *b) {
    return a->receive < b->receive || (a->receive == b->receive && a->position < b->position);
}

static const rw_listed_event *find_stop(const rw_event_list *list) {
    const rw_listed_event *end = list->events + list->count, *stop = NULL;
    rw_vtime last = 0, last_without_context = 0;
    for (const rw_listed_event *e = list->events; e < end; e++) {
        last = e->send > last ? e->send : last;
        if (e->source == NO_CONTEXT && e->send > last_without_context)
            last_without_context = e->send;
    }
    for (const rw_listed_event *e = list->events; e < end; e++)
        if (e->destination == NO_CONTEXT && e->receive >= last &&
            e->receive > last_without_context && (!stop || runs_before(e, stop)))
            stop = e;
    return stop;
}

static void end_at_stop(rw_event_list *list, rw_trace *trace) {
    const rw_listed_event *found = find_stop(list);
    if (!found) {
        rw_note(&trace->notes,
                "%s: ns-3 lists events when they are scheduled, and this list shows no stop; all "
                "count as run, even those that were cancelled or still waiting at the end",
                trace->path);
        return;
    }
    const rw_listed_event stop = *found;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (!runs_before(&stop, &list->events[i]))
            list->events[kept++] = list->events[i];
    rw_note(&trace->notes,
            "%s: ns-3 lists events when they are scheduled, so the %zu past the stop at %.15g were "
            "left out; the file cannot show cancelled events, which count as run",
            trace->path, list->count - kept, stop.receive);
    list->count = kept;
}

/* What the main program scheduled before the run is an initial event. */
static void place_without_context(rw_event_list *list) {
    uint32_t first = NO_CONTEXT;
    for (size_t i = 0; i < list->count; i++)
        first = list->events[i].destination < first ? list->events[i].destination : first;
    first = first == NO_CONTEXT ? 0 : first;
    for (rw_listed_event *e = list->events; e < list->events + list->count; e++) {
        e->destination = e->destination == NO_CONTEXT ? first : e->destination;
        if (e->source == NO_CONTEXT)
            e->source = e->send > 0 ? first : e->destination;
    }
}

bool rw_ns3_apply(const rw_lp_names *names, rw_event_list *list, rw_trace *trace, rw_error *error) {
    if (!number_contexts(names, list, trace->path, error))
        return false;
    end_at_stop(list, trace);
    place_without_context(list);
    return rw_lp_numbers_apply(list, trace, error);
}
