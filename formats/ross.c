/* ROSS's binary event trace. It has no header and does not say in which mode it was written. This
 * reader takes any such file; the usual one goes to formats/ross_fast. Records in time order are a
 * sequential run's; where no LP goes back in time they are the committed ones of mode 3. */
#include "common/memory.h"
#include "common/paging.h"
#include "formats/events/lp_names.h"
#include "formats/events/undone.h"
#include "formats/ross_fast/fast.h"
#include "formats/ross_fast/record.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BUFFER = 1 << 18 };

/* Wrong times do not count against a file, so that they get an error of their own. Subnormal ones
 * do: they are what the small integers of other formats look like. */
static bool recognise(const rw_source *source) {
    size_t framed = 0, timed = 0, at = 0;
    for (; at + RW_ROSS_RECORD <= source->head_size && framed < 16; framed++) {
        const rw_ross_record r = rw_ross_decode(source->head + at);
        if (r.payload > RW_ROSS_MAX_PAYLOAD || fpclassify(r.send) == FP_SUBNORMAL ||
            fpclassify(r.receive) == FP_SUBNORMAL)
            return timed >= 2;
        timed += r.send != 0 || r.receive != 0 || r.clock != 0;
        at += RW_ROSS_RECORD + r.payload;
    }
    return timed > 0 && (framed > 1 || at <= source->head_size);
}

typedef struct {
    rw_event_list *list;
    uint64_t offset; /* of the next record */
    bool started;    /* an event after time 0 has been seen */
    bool at_hole;    /* zeros, where a rank never wrote its block */
    rw_ross_rounding rounding;
} reading;

static bool take_record(reading *in, rw_ross_record r, rw_error *error) {
    if (r.payload > RW_ROSS_MAX_PAYLOAD)
        return rw_fail(error, "a payload of %u bytes is beyond the limit of %d", r.payload,
                       RW_ROSS_MAX_PAYLOAD);
    in->started |= r.receive > 0;
    rw_ross_rounding_add(&in->rounding, r);
    /* The payload is the model's annotation, which says nothing of the message's size. */
    const rw_listed_event event = {r.send, r.receive, r.source, .destination = r.destination};
    return rw_event_list_add(in->list, event, error);
}

/* Takes the whole records of a buffer, and moves what is left to its start. */
static bool take_records(reading *in, unsigned char *buffer, size_t *size, rw_error *error) {
    size_t at = 0;
    while (*size - at >= RW_ROSS_RECORD) {
        const rw_ross_record r = rw_ross_decode(buffer + at);
        in->at_hole = in->started && rw_ross_is_blank(r);
        if (in->at_hole ||
            (r.payload <= RW_ROSS_MAX_PAYLOAD && r.payload > *size - at - RW_ROSS_RECORD))
            break;
        if (!take_record(in, r, error))
            return false;
        at += RW_ROSS_RECORD + r.payload;
        in->offset += RW_ROSS_RECORD + r.payload;
    }
    *size -= at;
    memmove(buffer, buffer + at, *size);
    return true;
}

static bool refuse_record(const reading *in, const char *path, rw_error *error) {
    const rw_error fault = *error;
    return rw_fail(error,
                   "%s: ROSS record %zu at byte %" PRIu64
                   ": %s; record the trace again, or cut the "
                   "file at that byte",
                   path, in->list->count + 1, in->offset, fault.message);
}

static bool read_records(rw_event_list *list, rw_source *source, rw_trace *trace, rw_error *error) {
    reading in = {.list = list};
    unsigned char *buffer = rw_alloc(BUFFER, 1, error);
    bool ok = buffer != NULL;
    size_t size = 0;
    for (size_t got = 1; ok && got > 0 && !in.at_hole;) {
        ok = rw_source_read(source, buffer + size, BUFFER - size, &got, error);
        size += ok ? got : 0;
        ok = ok &&
             (take_records(&in, buffer, &size, error) || refuse_record(&in, source->path, error));
    }
    free(buffer);
    if (ok && list->count == 0)
        return rw_fail(error, "%s is cut off inside its first ROSS record; record it again",
                       source->path);
    if (ok && (size > 0 || source->cut_off)) {
        rw_note(&trace->notes,
                "warning: %s is cut off at byte %" PRIu64 "; its %zu whole records were read",
                source->path, in.offset, list->count);
        rw_trace_mark_unfinished(&trace->info);
    }
    rw_ross_rounding_mark(in.rounding, list->count, &trace->info);
    return ok;
}

/* Reserved at once, the array gets huge pages. What payloads leave of it is never touched. */
static void reserve(rw_event_list *list, uint64_t file_size) {
    rw_error ignored;
    list->events = rw_alloc(file_size / RW_ROSS_RECORD, sizeof *list->events, &ignored);
    list->capacity = list->events ? file_size / RW_ROSS_RECORD : 0;
}

/* A straggler never comes from its own LP, and its parent is seldom a straggler too. In any other
 * mode the earliest event is an initial one, and most events have their parents in the file. */
static bool holds_only_stragglers(const rw_event_list *list, bool in_time_order) {
    enum { TOO_LONG_FOR_CHANCE = 64 };
    if (in_time_order && list->count >= TOO_LONG_FOR_CHANCE)
        return false;
    for (size_t i = 0; i < list->count; i++)
        if (list->events[i].source == list->events[i].destination)
            return false;
    return list->orphans * (list->events[0].send > 0 ? 10 : 2) > list->committed;
}

static bool keep_as_stragglers(rw_event_list *list, rw_trace *trace, rw_error *error) {
    for (size_t i = 0; i < list->count; i++)
        list->events[i].undone = false;
    list->only_messages = true;
    json_object_set_new(trace->info.run, "kind", json_string("stragglers"));
    rw_note(&trace->notes,
            "%s holds only stragglers (--event-trace=2); to replay the run, record it with "
            "--event-trace=3, or if you did, with a larger --buffer-size",
            trace->path);
    return rw_event_list_link(list, error);
}

static bool recover_committed(rw_event_list *list, rw_vtime longest_rollback, rw_trace *trace,
                              rw_error *error) {
    if (!rw_mark_cancelled(list, longest_rollback, error))
        return false;
    list->has_fates = true;
    rw_note(&trace->notes,
            "%s holds undone executions too (--event-trace=1): about %zu committed events were "
            "recovered from its %zu records; --event-trace=3 gives them exactly",
            trace->path, list->committed, list->count);
    return true;
}

static bool interpret(rw_event_list *list, rw_trace *trace, rw_error *error) {
    const bool sequential = rw_event_list_in_time_order(list);
    rw_vtime longest_rollback = 0;
    list->has_fates = sequential;
    list->interleaved = !sequential;
    if (!(sequential || rw_mark_rolled_back(list, &longest_rollback, error)) ||
        !rw_event_list_link(list, error))
        return false;
    if (holds_only_stragglers(list, sequential))
        return keep_as_stragglers(list, trace, error);
    return longest_rollback == 0 || recover_committed(list, longest_rollback, trace, error);
}

static bool open_ross(rw_trace *trace, rw_source *source, rw_error *error) {
    json_object_set_new(trace->info.run, "simulator", json_string("ROSS"));
    if (rw_ross_open_fast(trace, source))
        return true;
    if (!rw_paging_is_sound(error))
        return false;
    rw_event_list list = {0};
    reserve(&list, source->file_size);
    const bool ok = read_records(&list, source, trace, error) &&
                    rw_lp_numbers_apply(&list, trace, error) && interpret(&list, trace, error) &&
                    rw_event_list_publish(&list, trace, error);
    rw_event_list_free(&list);
    return ok;
}

const rw_format rw_ross_format = {.name = "ROSS", .recognise = recognise, .open = open_ross};
