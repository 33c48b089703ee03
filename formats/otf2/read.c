/* The OTF2 format, and the steps of reading that our archives and others share. */
#include "formats/otf2/reading.h"

#include "formats/otf2/about.h"
#include "formats/otf2/format.h"
#include "formats/otf2/intact.h"
#include "formats/otf2/writing.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { CUT_FILES_NAMED = 3 };

typedef struct {
    char text[32];
} ending;

static ending ending_of(OTF2_LocationRef location, const char *extension) {
    ending e;
    snprintf(e.text, sizeof e.text, "/%" PRIu64 ".%s", location, extension);
    return e;
}

bool rw_otf2_refuse(const rw_otf2_reading *reading, const char *end) {
    return reading->error->status == RW_OK &&
           rw_fail(reading->error, "%s is damaged or cut off; copy or write the archive again",
                   rw_otf2_beside(reading->path, end).text);
}

static rw_otf2_extent measure(const rw_otf2_reading *reading, const char *end, bool of_events) {
    const rw_otf2_extent extent =
        rw_otf2_measure(rw_otf2_beside(reading->path, end).text,
                        of_events ? reading->event_chunk : reading->definition_chunk, of_events);
    /* libotf2 clears a chunk for each file, however small. */
    rw_guard_allow(reading->guard, extent.bytes + reading->definition_chunk / 1024);
    return extent;
}

bool rw_otf2_read_definitions(rw_otf2_reading *reading,
                              const OTF2_GlobalDefReaderCallbacks *callbacks, void *context) {
    const rw_otf2_extent extent = measure(reading, ".def", false);
    if (!extent.exists)
        return rw_fail(reading->error,
                       "%s: cannot read %s; an archive is the anchor, this file and the folder %s, "
                       "so keep them together",
                       reading->path, rw_otf2_beside(reading->path, ".def").text,
                       rw_otf2_beside(reading->path, "").text);
    OTF2_Reader *reader = reading->reader;
    OTF2_GlobalDefReader *definitions =
        extent.whole ? OTF2_Reader_GetGlobalDefReader(reader) : NULL;
    uint64_t count, declared;
    return (definitions && callbacks &&
            !OTF2_Reader_RegisterGlobalDefCallbacks(reader, definitions, callbacks, context) &&
            !OTF2_Reader_ReadGlobalDefinitions(reader, definitions, extent.bytes, &count) &&
            !OTF2_Reader_GetNumberOfGlobalDefinitions(reader, &declared) && count >= declared &&
            !OTF2_Reader_CloseGlobalDefReader(reader, definitions)) ||
           rw_otf2_refuse(reading, ".def");
}

bool rw_otf2_select(rw_otf2_reading *reading, OTF2_LocationRef location) {
    return !OTF2_Reader_SelectLocation(reading->reader, location) ||
           rw_otf2_refuse(reading, ".def");
}

bool rw_otf2_open_locations(rw_otf2_reading *reading) {
    const rw_otf2_path folder = rw_otf2_beside(reading->path, "");
    if (access(folder.text, X_OK) != 0)
        return rw_fail(reading->error,
                       "%s: cannot read the folder %s, which holds the events; keep it beside the "
                       "anchor",
                       reading->path, folder.text);
    return (!OTF2_Reader_OpenDefFiles(reading->reader) &&
            !OTF2_Reader_OpenEvtFiles(reading->reader)) ||
           rw_otf2_refuse(reading, ".otf2");
}

bool rw_otf2_is_whole(rw_otf2_reading *reading, OTF2_LocationRef location, uint64_t *events) {
    const ending end = ending_of(location, "evt");
    const rw_otf2_extent extent = measure(reading, end.text, true);
    *events = extent.events;
    if (!extent.whole && ++reading->cut_files <= CUT_FILES_NAMED)
        rw_guard_note(reading->guard, "warning: %s is %s; the archive's intact part was read",
                      rw_otf2_beside(reading->path, end.text).text,
                      extent.exists ? "cut off" : "missing");
    return extent.whole;
}

/* Not every writer makes these files, but one that is there must be read. */
static bool read_local_definitions(rw_otf2_reading *reading, OTF2_LocationRef location) {
    const ending end = ending_of(location, "def");
    const rw_otf2_extent extent = measure(reading, end.text, false);
    if (!extent.exists) {
        rw_guard_note(reading->guard,
                      "%s: some locations have no definition file; if one was lost, ranks and "
                      "times may be wrong",
                      reading->path);
        return true;
    }
    OTF2_Reader *reader = reading->reader;
    OTF2_DefReader *definitions = extent.whole ? OTF2_Reader_GetDefReader(reader, location) : NULL;
    uint64_t count;
    return (definitions &&
            !OTF2_Reader_ReadLocalDefinitions(reader, definitions, extent.bytes, &count) &&
            !OTF2_Reader_CloseDefReader(reader, definitions)) ||
           rw_otf2_refuse(reading, end.text);
}

bool rw_otf2_read_events(rw_otf2_reading *reading, OTF2_LocationRef location, uint64_t events,
                         const OTF2_EvtReaderCallbacks *callbacks, void *context) {
    if (events == 0)
        return true;
    if (!read_local_definitions(reading, location))
        return false;
    OTF2_Reader *reader = reading->reader;
    OTF2_EvtReader *stream = OTF2_Reader_GetEvtReader(reader, location);
    uint64_t count;
    return (stream && callbacks &&
            !OTF2_Reader_RegisterEvtCallbacks(reader, stream, callbacks, context) &&
            !OTF2_Reader_ReadLocalEvents(reader, stream, events, &count) && count == events &&
            !OTF2_Reader_CloseEvtReader(reader, stream)) ||
           rw_otf2_refuse(reading, ending_of(location, "evt").text);
}

static bool is_chunk_size(uint64_t size) {
    return size >= OTF2_CHUNK_SIZE_MIN && size <= OTF2_CHUNK_SIZE_MAX;
}

static bool read_archive(const char *path, rw_guard *guard, rw_error *error) {
    rw_otf2_reading reading = {path, guard, error, .reader = OTF2_Reader_Open(path)};
    if (!reading.reader || OTF2_Reader_SetSerialCollectiveCallbacks(reading.reader) ||
        OTF2_Reader_GetChunkSize(reading.reader, &reading.event_chunk, &reading.definition_chunk) ||
        !is_chunk_size(reading.event_chunk) || !is_chunk_size(reading.definition_chunk))
        return rw_fail(error,
                       "%s is damaged, or in a form that libotf2 " OTF2_VERSION
                       " cannot read; copy or write the archive again",
                       path);
    char *version = "", *strings; /* either property shows whose it is, if the other is damaged */
    const bool own = !OTF2_Reader_GetProperty(reading.reader, RW_OTF2_VERSION_PROPERTY, &version) ||
                     !OTF2_Reader_GetProperty(reading.reader, RW_OTF2_STRINGS_PROPERTY, &strings);
    const bool ok =
        own ? rw_otf2_read_own(&reading, version ? version : "") : rw_otf2_read_foreign(&reading);
    if (!own && reading.cut_files > 0)
        rw_guard_cut_off(guard);
    if (reading.cut_files > CUT_FILES_NAMED)
        rw_guard_note(guard, "warning: %s: in all, %" PRIu64 " event files are cut off or missing",
                      path, reading.cut_files);
    return ok;
}

bool rw_otf2_open(rw_trace *trace, rw_source *source, rw_error *error) {
    if (!source->file_size)
        return rw_fail(error, "%s: an OTF2 archive cannot be read from a pipe or gzip; unpack it",
                       trace->path);
    return rw_otf2_check_name(trace->path, error) && rw_guard_run(trace, read_archive, error);
}
