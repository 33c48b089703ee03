/* Reading an archive that Rewarp wrote: its description, and the locations that hold the tables. */
#include "formats/otf2/reading.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/otf2/about.h"
#include "formats/otf2/metrics.h"

#include <stdlib.h>

typedef struct {
    rw_error *error;
    uint64_t pieces, taken;
    char *text;
    size_t length, capacity;
    uint64_t locations;
} description;

static OTF2_CallbackCode on_string(void *context, OTF2_StringRef self, const char *text) {
    description *d = context;
    if (self >= d->pieces)
        return OTF2_CALLBACK_SUCCESS;
    const size_t length = strlen(text);
    if (self != d->taken++ || !RW_RESERVE(d->text, d->capacity, d->length + length, d->error))
        return OTF2_CALLBACK_INTERRUPT;
    memcpy(d->text + d->length, text, length);
    d->length += length;
    return OTF2_CALLBACK_SUCCESS;
}

static OTF2_CallbackCode on_location(void *context, OTF2_LocationRef self, OTF2_StringRef name,
                                     OTF2_LocationType type, uint64_t events,
                                     OTF2_LocationGroupRef group) {
    (void)name, (void)type, (void)events, (void)group;
    description *d = context;
    return rw_otf2_go_on(self == d->locations++);
}

static bool is_intact(const rw_otf2_reading *reading, const description *d) {
    char *text;
    uint64_t checksum;
    return OTF2_Reader_GetProperty(reading->reader, RW_OTF2_CHECKSUM_PROPERTY, &text) ||
           (rw_parse_count(text, &checksum) && checksum == libdeflate_crc32(0, d->text, d->length));
}

static json_t *read_description(rw_otf2_reading *reading, uint64_t *locations) {
    description d = {.error = reading->error};
    char *pieces;
    if (OTF2_Reader_GetProperty(reading->reader, RW_OTF2_STRINGS_PROPERTY, &pieces) ||
        !rw_parse_count(pieces, &d.pieces)) {
        rw_otf2_refuse(reading, ".otf2");
        return NULL;
    }
    OTF2_GlobalDefReaderCallbacks *callbacks = OTF2_GlobalDefReaderCallbacks_New();
    OTF2_GlobalDefReaderCallbacks_SetStringCallback(callbacks, on_string);
    OTF2_GlobalDefReaderCallbacks_SetLocationCallback(callbacks, on_location);
    json_t *about = rw_otf2_read_definitions(reading, callbacks, &d) && is_intact(reading, &d)
                        ? json_loadb(d.text, d.length, 0, NULL)
                        : NULL;
    free(d.text);
    *locations = d.locations;
    if (json_is_object(json_object_get(about, "tables")))
        return about;
    rw_otf2_refuse(reading, ".def");
    return NULL;
}

typedef struct {
    rw_guard *guard;
    size_t count;
    uint32_t checksum;
    rw_column_id columns[UINT8_MAX]; /* RW_COLUMN_COUNT for one that this version lacks */
    rw_block block;
    rw_cell cells[RW_COLUMN_COUNT][RW_GUARD_BLOCK];
} table_reader;

static void hand_over(table_reader *t) {
    rw_guard_block(t->guard, &t->block);
    t->block.first += t->block.rows;
    t->block.rows = 0;
}

static OTF2_CallbackCode on_row(OTF2_LocationRef location, OTF2_TimeStamp stamp, uint64_t position,
                                void *context, OTF2_AttributeList *attributes,
                                OTF2_MetricRef metric, uint8_t count, const OTF2_Type *types,
                                const OTF2_MetricValue *values) {
    (void)location, (void)stamp, (void)position, (void)attributes, (void)metric;
    table_reader *t = context;
    bool ok = count == t->count;
    t->checksum = rw_metric_checksum(t->checksum, values, count);
    for (size_t i = 0; ok && i < count; i++) {
        const rw_column_id id = t->columns[i];
        ok = id == RW_COLUMN_COUNT ||
             (types[i] == rw_metric_type(rw_columns[id].type) &&
              rw_cell_of_metric(rw_columns[id].type, values[i], t->cells[id], t->block.rows));
    }
    if (ok && ++t->block.rows == RW_GUARD_BLOCK)
        hand_over(t);
    return rw_otf2_go_on(ok);
}

static void note_unknown(const rw_otf2_reading *reading, const char *name) {
    rw_guard_note(reading->guard, "%s: left out \"%s\", which this version of Rewarp does not know",
                  reading->path, name ? name : "");
}

static rw_column_id find_column(rw_table_id table, const char *name) {
    rw_column_id id = 0;
    while (id < RW_COLUMN_COUNT &&
           !(name && rw_columns[id].table == table && strcmp(rw_columns[id].name, name) == 0))
        id++;
    return id;
}

static bool read_table(rw_otf2_reading *reading, rw_table_id table, json_t *entry,
                       table_reader *t) {
    json_int_t location, rows;
    json_t *names;
    if (json_unpack(entry, "{sIsIso}", "location", &location, "rows", &rows, "columns", &names) ||
        json_array_size(names) > UINT8_MAX)
        return rw_otf2_refuse(reading, ".def");
    t->guard = reading->guard;
    t->checksum = 0;
    t->count = json_array_size(names);
    t->block = (rw_block){.table = table};
    for (size_t i = 0; i < t->count; i++) {
        const char *name = json_string_value(json_array_get(names, i));
        const rw_column_id id = t->columns[i] = find_column(table, name);
        if (id == RW_COLUMN_COUNT)
            note_unknown(reading, name);
        else
            t->block.column[id] = t->cells[id];
    }
    OTF2_EvtReaderCallbacks *callbacks = OTF2_EvtReaderCallbacks_New();
    OTF2_EvtReaderCallbacks_SetMetricCallback(callbacks, on_row);
    uint64_t events;
    const bool whole = rw_otf2_is_whole(reading, (uint64_t)location, &events);
    if (!rw_otf2_read_events(reading, (uint64_t)location, events, callbacks, t))
        return false;
    hand_over(t);
    if (events < (uint64_t)rows)
        rw_guard_cut_off(reading->guard);
    const json_t *checksum = json_object_get(entry, "checksum");
    const bool changed =
        checksum && events >= (uint64_t)rows && json_integer_value(checksum) != t->checksum;
    return (!changed && t->block.first == events && (!whole || events == (uint64_t)rows)) ||
           rw_otf2_refuse(reading, "");
}

static bool read_tables(rw_otf2_reading *reading, json_t *tables) {
    table_reader *t = rw_alloc(1, sizeof *t, reading->error);
    bool ok = t != NULL;
    const char *name;
    json_t *entry;
    json_object_foreach(tables, name, entry) {
        rw_table_id table = 0;
        while (table < RW_TABLE_COUNT && strcmp(rw_table_names[table], name) != 0)
            table++;
        if (table == RW_TABLE_COUNT)
            note_unknown(reading, name);
        else if (ok)
            ok = read_table(reading, table, entry, t);
    }
    free(t);
    return ok;
}

bool rw_otf2_read_own(rw_otf2_reading *reading, const char *version) {
    uint64_t number, locations;
    if (!rw_parse_count(version, &number) || number == 0)
        return rw_otf2_refuse(reading, ".otf2");
    if (number > RW_TRACE_FORMAT_VERSION)
        return rw_fail(reading->error,
                       "%s has format version %s, and this Rewarp reads up to %d; use a newer one",
                       reading->path, version, RW_TRACE_FORMAT_VERSION);
    json_t *about = read_description(reading, &locations);
    if (!about)
        return false;
    rw_guard_about(reading->guard, about);
    json_t *tables = json_object_get(about, "tables");
    /* The timeline is not read, but the user is told where a viewer would miss some of it. */
    for (uint64_t location = 0, events; location < locations; location++)
        if (location + json_object_size(tables) < locations)
            rw_otf2_is_whole(reading, location, &events);
        else if (!rw_otf2_select(reading, location))
            return false;
    return rw_otf2_open_locations(reading) && read_tables(reading, tables);
}
