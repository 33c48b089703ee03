/* The definitions of an archive that is being written. Identifiers count up from 0, and all that a
 * definition names comes before it, as otf2-print demands. */
#include "formats/otf2/writing.h"

#include "formats/otf2/about.h"
#include "formats/otf2/metrics.h"

#include <stdio.h>
#include <stdlib.h>

enum { STRING_PIECE = 1 << 14, LONGEST_NAME = 256 };

typedef struct {
    rw_otf2_writing *writing;
    OTF2_GlobalDefWriter *out;
    OTF2_StringRef strings, empty;
    OTF2_MetricMemberRef members;
} definer;

static void check(const definer *d, OTF2_ErrorCode code) {
    if (d->writing->failure == OTF2_SUCCESS)
        d->writing->failure = code;
}

static OTF2_StringRef string(definer *d, const char *text) {
    check(d, OTF2_GlobalDefWriter_WriteString(d->out, d->strings, text));
    return d->strings++;
}

RW_PRINTF(2) static OTF2_StringRef name(definer *d, const char *format, ...) {
    char text[LONGEST_NAME];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return string(d, text);
}

static bool describe_table(const rw_otf2_writing *writing, uint32_t number, json_t *tables) {
    const rw_table_id table = writing->tables[number];
    json_t *columns = json_array();
    bool ok = json_object_set_new(
                  tables, rw_table_names[table],
                  json_pack("{sIsIsIso}", "location", (json_int_t)writing->lanes + number, "rows",
                            (json_int_t)writing->trace->rows[table], "checksum",
                            (json_int_t)writing->checksums[number], "columns", columns)) == 0;
    for (rw_column_id id = 0; ok && id < RW_COLUMN_COUNT; id++)
        if (rw_columns[id].table == table && rw_trace_has(writing->trace, RW_COLUMN(id)))
            ok = json_array_append_new(columns, json_string(rw_columns[id].name)) == 0;
    return ok;
}

static char *describe(const rw_otf2_writing *writing) {
    json_t *about = rw_otf2_about(&writing->trace->info), *tables = json_object();
    bool ok = json_object_set_new(about, "tables", tables) == 0;
    for (uint32_t number = 0; ok && number < writing->table_count; number++)
        ok = describe_table(writing, number, tables);
    char *text = ok ? json_dumps(about, JSON_COMPACT | JSON_ENSURE_ASCII) : NULL;
    json_decref(about);
    return text;
}

static void define_about(definer *d) {
    char *text = describe(d->writing), piece[STRING_PIECE + 1];
    check(d, text ? OTF2_SUCCESS : OTF2_ERROR_MEM_ALLOC_FAILED);
    for (size_t at = 0, length = text ? strlen(text) : 0; at < length; at += STRING_PIECE) {
        *(char *)mempcpy(piece, text + at, strnlen(text + at, STRING_PIECE)) = '\0';
        string(d, piece);
    }
    const uint32_t checksum = text ? libdeflate_crc32(0, text, strlen(text)) : 0;
    free(text);

    OTF2_Archive *archive = d->writing->archive;
    check(d, OTF2_Archive_SetCreator(archive, "Rewarp " RW_VERSION));
    snprintf(piece, sizeof piece, "%d", RW_TRACE_FORMAT_VERSION);
    check(d, OTF2_Archive_SetProperty(archive, RW_OTF2_VERSION_PROPERTY, piece, false));
    snprintf(piece, sizeof piece, "%u", d->strings);
    check(d, OTF2_Archive_SetProperty(archive, RW_OTF2_STRINGS_PROPERTY, piece, false));
    snprintf(piece, sizeof piece, "%u", checksum);
    check(d, OTF2_Archive_SetProperty(archive, RW_OTF2_CHECKSUM_PROPERTY, piece, false));
    if (d->writing->ticks_per_vtime == 0)
        return;
    snprintf(piece, sizeof piece, "The time axis is virtual time: a second is %g units",
             1e9 / d->writing->ticks_per_vtime);
    check(d, OTF2_Archive_SetDescription(archive, piece));
}

static void define_regions(definer *d) {
    static const char *const names[RW_REGION_WAIT] = {
        "undone event", "event", "undecided event", "rollback", "GVT", "clone", "mark"};
    for (uint32_t id = 0; id < RW_REGION_COUNT; id++) {
        const OTF2_StringRef label =
            id < RW_REGION_WAIT ? string(d, names[id])
                                : name(d, "wait: %s", rw_activity_names[id - RW_REGION_WAIT]);
        check(d, OTF2_GlobalDefWriter_WriteRegion(d->out, id, label, label, d->empty,
                                                  OTF2_REGION_ROLE_FUNCTION, OTF2_PARADIGM_USER,
                                                  OTF2_REGION_FLAG_NONE, d->empty, 0, 0));
    }
    check(d, OTF2_GlobalDefWriter_WriteAttribute(d->out, RW_ATTRIBUTE_LP, string(d, "lp"), d->empty,
                                                 OTF2_TYPE_UINT32));
    check(d, OTF2_GlobalDefWriter_WriteAttribute(d->out, RW_ATTRIBUTE_VTIME, string(d, "vtime"),
                                                 d->empty, OTF2_TYPE_DOUBLE));
}

static OTF2_StringRef lane_name(definer *d, uint32_t lane) {
    const rw_trace_info *info = &d->writing->trace->info;
    if (info->ranks > 0 || info->lps == 0)
        return name(d, "rank %u", lane);
    const uint32_t first = rw_otf2_first_lp(d->writing, lane);
    const uint32_t last = rw_otf2_first_lp(d->writing, lane + 1) - 1;
    return first == last ? name(d, "LP %u", first) : name(d, "LPs %u-%u", first, last);
}

/* Neighbouring ranks on one host share a node of the system tree. */
static void define_lanes(definer *d) {
    char *const *hosts = d->writing->trace->info.ranks ? d->writing->trace->info.hosts : NULL;
    const OTF2_StringRef machine = string(d, "machine"), node_class = string(d, "node");
    OTF2_SystemTreeNodeRef node = 0;
    check(d, OTF2_GlobalDefWriter_WriteSystemTreeNode(d->out, node, machine, machine,
                                                      OTF2_UNDEFINED_SYSTEM_TREE_NODE));
    for (uint32_t lane = 0; lane < d->writing->lanes; lane++) {
        if (hosts && (lane == 0 || strcmp(hosts[lane], hosts[lane - 1]) != 0))
            check(d, OTF2_GlobalDefWriter_WriteSystemTreeNode(
                         d->out, ++node, name(d, "%s", hosts[lane]), node_class, 0));
        /* ViTE refuses a location with the name and the number of its group. */
        const OTF2_StringRef process = name(d, "process %u", lane), label = lane_name(d, lane);
        check(d, OTF2_GlobalDefWriter_WriteLocationGroup(d->out, lane, process,
                                                         OTF2_LOCATION_GROUP_TYPE_PROCESS, node,
                                                         OTF2_UNDEFINED_LOCATION_GROUP));
        check(d,
              OTF2_GlobalDefWriter_WriteLocation(d->out, lane, label, OTF2_LOCATION_TYPE_CPU_THREAD,
                                                 d->writing->events[lane], lane));
    }
    /* The tables have a group of their own, so that viewers draw them below the last rank. */
    check(d, OTF2_GlobalDefWriter_WriteLocationGroup(d->out, d->writing->lanes, string(d, "tables"),
                                                     OTF2_LOCATION_GROUP_TYPE_UNKNOWN, 0,
                                                     OTF2_UNDEFINED_LOCATION_GROUP));
}

static void define_communicators(definer *d) {
    const uint32_t lanes = d->writing->lanes;
    uint64_t *members = calloc(lanes, sizeof *members);
    check(d, members ? OTF2_SUCCESS : OTF2_ERROR_MEM_ALLOC_FAILED);
    if (!members)
        return;
    for (uint32_t lane = 0; lane < lanes; lane++)
        members[lane] = lane;
    check(d, OTF2_GlobalDefWriter_WriteParadigm(d->out, OTF2_PARADIGM_MPI, string(d, "MPI"),
                                                OTF2_PARADIGM_CLASS_PROCESS));
    for (OTF2_GroupRef id = 0; id < 2; id++)
        check(d, OTF2_GlobalDefWriter_WriteGroup(
                     d->out, id, d->empty,
                     id ? OTF2_GROUP_TYPE_COMM_GROUP : OTF2_GROUP_TYPE_COMM_LOCATIONS,
                     OTF2_PARADIGM_MPI, OTF2_GROUP_FLAG_NONE, lanes, members));
    free(members);
    check(d, OTF2_GlobalDefWriter_WriteComm(d->out, 0, string(d, "MPI_COMM_WORLD"), 1,
                                            OTF2_UNDEFINED_COMM, OTF2_COMM_FLAG_NONE));
    check(d, OTF2_GlobalDefWriter_WriteComm(d->out, 1, string(d, "antimessages"), 1, 0,
                                            OTF2_COMM_FLAG_NONE));
}

static void define_table(definer *d, uint32_t number) {
    const rw_trace *trace = d->writing->trace;
    const rw_table_id table = d->writing->tables[number];
    const OTF2_LocationRef location = d->writing->lanes + number;
    OTF2_MetricMemberRef members[RW_COLUMN_COUNT];
    uint8_t count = 0;
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (rw_columns[id].table != table || !rw_trace_has(trace, RW_COLUMN(id)))
            continue;
        members[count++] = d->members;
        check(d, OTF2_GlobalDefWriter_WriteMetricMember(
                     d->out, d->members++,
                     name(d, "%s.%s", rw_table_names[table], rw_columns[id].name), d->empty,
                     OTF2_METRIC_TYPE_USER, OTF2_METRIC_ABSOLUTE_POINT,
                     rw_metric_type(rw_columns[id].type), OTF2_BASE_DECIMAL, 0, d->empty));
    }
    check(d, OTF2_GlobalDefWriter_WriteLocation(
                 d->out, location, name(d, "table %s", rw_table_names[table]),
                 OTF2_LOCATION_TYPE_METRIC, trace->rows[table], d->writing->lanes));
    check(d, OTF2_GlobalDefWriter_WriteMetricClass(d->out, number, count, members,
                                                   OTF2_METRIC_ASYNCHRONOUS,
                                                   OTF2_RECORDER_KIND_UNKNOWN));
    check(d, OTF2_GlobalDefWriter_WriteMetricClassRecorder(d->out, number, location));
}

/* They are empty, but readers look for them. */
static void write_local_definitions(const definer *d) {
    const rw_otf2_writing *writing = d->writing;
    check(d, OTF2_Archive_OpenDefFiles(writing->archive));
    for (uint32_t id = 0; !writing->failure && id < writing->lanes + writing->table_count; id++)
        check(d, OTF2_Archive_CloseDefWriter(writing->archive,
                                             OTF2_Archive_GetDefWriter(writing->archive, id)));
    check(d, OTF2_Archive_CloseDefFiles(writing->archive));
}

bool rw_otf2_write_definitions(rw_otf2_writing *writing, rw_error *error) {
    definer d = {.writing = writing, .out = OTF2_Archive_GetGlobalDefWriter(writing->archive)};
    if (!rw_otf2_wrote(writing, d.out ? OTF2_SUCCESS : OTF2_ERROR_MEM_FAULT, error))
        return false;
    check(&d, OTF2_GlobalDefWriter_WriteClockProperties(
                  d.out, 1000000000, RW_FIRST_TICK, writing->length + 1, OTF2_UNDEFINED_TIMESTAMP));
    define_about(&d);
    d.empty = string(&d, "");
    define_regions(&d);
    define_lanes(&d);
    define_communicators(&d);
    for (uint32_t number = 0; number < writing->table_count; number++)
        define_table(&d, number);
    write_local_definitions(&d);
    return rw_otf2_wrote(writing, OTF2_SUCCESS, error);
}
