/* Reads the file twice, a part on each thread: once to count each bin's events, and once to put
 * them there. That costs less than keeping the records between the two. */
#include "common/memory.h"
#include "common/paging.h"
#include "formats/events/lp_names.h"
#include "formats/ross_fast/bins.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BUFFER = 1 << 18,
    LEAST_PART = 1 << 16,  /* bytes */
    PROOF = 32,            /* records in a row that show where a part begins */
    INFINITE = 0x7f800000, /* as bits; negative times and NaN lie above */
};

typedef struct {
    uint32_t first, last; /* 1 + the bits of a receive time; 0 where the LP has no event */
} lp_span;

typedef struct {
    uint64_t begin, end; /* in the file */
    unsigned char *buffer;
    uint32_t *in_bin; /* its events in each bin, and then where it puts the next */
    lp_span *spans;
    uint64_t count;
    uint32_t largest_lp, least, greatest, first, last; /* LP; the bits of receive times */
    bool goes_back, any_self_sent, failed;
    rw_ross_rounding rounding;
} part;

typedef struct {
    rw_ross_bins *bins;
    int file;
    part *parts;
    size_t count;
} reading;

static inline bool is_sound(rw_ross_record r) {
    const uint32_t receive = rw_float_bits(r.receive);
    return receive < INFINITE && rw_float_bits(r.send) <= receive &&
           r.payload <= RW_ROSS_MAX_PAYLOAD && !rw_ross_is_blank(r);
}

/* A part's records must end exactly where the part does. `take` is a constant, and is inlined. */
static inline __attribute__((always_inline)) void
walk(const reading *in, part *whole, bool (*take)(rw_ross_bins *, part *, rw_ross_record)) {
    part own = *whole;
    rw_ross_bins bins = {.count = in->bins->count,
                         .lps = in->bins->lps,
                         .times = in->bins->times,
                         .lp = in->bins->lp,
                         .link = in->bins->link};
    uint64_t offset = own.begin;
    while (offset < own.end && !own.failed) {
        const size_t wanted = own.end - offset < BUFFER ? own.end - offset : BUFFER;
        const ssize_t got = pread(in->file, own.buffer, wanted, (off_t)offset);
        size_t at = 0;
        own.failed = got < RW_ROSS_RECORD;
        while (!own.failed && at + RW_ROSS_RECORD <= (size_t)got) {
            const rw_ross_record r = rw_ross_decode(own.buffer + at);
            own.failed = !is_sound(r) || !take(&bins, &own, r);
            at += RW_ROSS_RECORD + r.payload;
        }
        offset += at;
        rw_progress_advance(&in->bins->progress, at);
    }
    own.failed |= offset != own.end;
    *whole = own;
}

static inline bool count_record(rw_ross_bins *bins, part *own, rw_ross_record r) {
    (void)bins;
    const uint32_t receive = rw_float_bits(r.receive);
    const uint32_t lp = r.source > r.destination ? r.source : r.destination;
    own->in_bin[receive >> RW_BIN_SHIFT]++;
    own->first = own->count++ ? own->first : receive;
    own->goes_back |= receive < own->last;
    own->last = receive;
    own->least = receive < own->least ? receive : own->least;
    own->greatest = receive > own->greatest ? receive : own->greatest;
    own->largest_lp = lp > own->largest_lp ? lp : own->largest_lp;
    return true;
}

/* An LP whose time goes back has rolled back. The bounds guard against a file that has changed. */
static inline bool place_record(rw_ross_bins *bins, part *own, rw_ross_record r) {
    const uint32_t receive = rw_float_bits(r.receive);
    const uint32_t at = own->in_bin[receive >> RW_BIN_SHIFT]++;
    if (at >= bins->count || r.source >= bins->lps || r.destination >= bins->lps)
        return false;
    lp_span *span = &own->spans[r.destination];
    if (span->last > receive + 1)
        return false;
    if (!span->first)
        span->first = receive + 1;
    span->last = receive + 1;
    bins->times[at] = (rw_ross_times){rw_float_bits(r.send), receive};
    bins->lp[at] = r.destination;
    bins->link[at] = r.source;
    own->any_self_sent |= r.source == r.destination;
    rw_ross_rounding_add(&own->rounding, r);
    return true;
}

static bool begins_records(const unsigned char *bytes, size_t size) {
    size_t at = 0;
    for (int i = 0; i < PROOF; i++) {
        if (at + RW_ROSS_RECORD > size)
            return false;
        const rw_ross_record r = rw_ross_decode(bytes + at);
        if (!is_sound(r) || !(r.receive == 0 || isnormal(r.receive)) || r.source >= RW_MAX_LPS ||
            r.destination >= RW_MAX_LPS)
            return false;
        at += RW_ROSS_RECORD + r.payload;
    }
    return true;
}

/* Nothing marks a record's start, so this is a guess, which the part before it then proves. Where
 * there is no guess, that part takes this one's bytes too. */
static void find_begin(const reading *in, part *own) {
    const ssize_t got = pread(in->file, own->buffer, BUFFER, (off_t)own->begin);
    ssize_t at = 0;
    while (at < got && !begins_records(own->buffer + at, (size_t)(got - at)))
        at++;
    own->begin =
        at < got && own->begin + (uint64_t)at < own->end ? own->begin + (uint64_t)at : own->end;
}

static void free_parts(reading *in) {
    for (size_t i = 0; in->parts && i < in->count; i++) {
        free(in->parts[i].buffer);
        free(in->parts[i].in_bin);
        free(in->parts[i].spans);
    }
    free(in->parts);
    in->parts = NULL;
}

static bool any_failed(const reading *in) {
    for (size_t i = 0; i < in->count; i++)
        if (in->parts[i].failed)
            return true;
    return false;
}

static bool count_bins(reading *in, uint64_t size, size_t parts) {
    rw_error ignored;
    free_parts(in);
    in->count = parts;
    if (!(in->parts = rw_alloc(parts, sizeof *in->parts, &ignored)))
        return false;
    for (size_t i = parts; i-- > 0;) {
        part *own = &in->parts[i];
        *own = (part){size / parts * i, i + 1 < parts ? own[1].begin : size,
                      rw_alloc(BUFFER, 1, &ignored),
                      rw_alloc(RW_BINS, sizeof *own->in_bin, &ignored), .least = INFINITE};
        if (!own->buffer || !own->in_bin)
            return false;
        if (i > 0)
            find_begin(in, own);
    }
#pragma omp parallel for num_threads((int)parts)
    for (size_t i = 0; i < parts; i++)
        walk(in, &in->parts[i], count_record);
    return !any_failed(in);
}

static bool sum_up_parts(const reading *in) {
    rw_ross_bins *bins = in->bins;
    uint64_t count = 0;
    uint32_t largest_lp = 0, least = INFINITE, greatest = 0;
    bins->in_time_order = true;
    for (const part *own = in->parts; own < in->parts + in->count; own++) {
        bins->in_time_order &= !own->goes_back && (!own->count || own->first >= greatest);
        count += own->count;
        largest_lp = own->largest_lp > largest_lp ? own->largest_lp : largest_lp;
        least = own->least < least ? own->least : least;
        greatest = own->greatest > greatest ? own->greatest : greatest;
    }
    bins->count = (uint32_t)count;
    bins->lps = largest_lp + 1;
    bins->first_bin = least >> RW_BIN_SHIFT;
    bins->end_bin = (greatest >> RW_BIN_SHIFT) + 1;
    return count < INT32_MAX && largest_lp < RW_MAX_LPS && largest_lp < RW_SPARSEST_LPS * count;
}

/* A bin has its events in the order of the file. */
static bool make_room(const reading *in) {
    rw_ross_bins *bins = in->bins;
    rw_error ignored;
    if (!rw_paging_expect(bins->count, &ignored))
        return false;
    bins->start = rw_alloc(RW_BINS + 1, sizeof *bins->start, &ignored);
    bins->times = rw_alloc_paged(bins->count, sizeof *bins->times, &ignored);
    bins->lp = rw_alloc_paged(bins->count, sizeof *bins->lp, &ignored);
    bins->link = rw_alloc_paged(bins->count, sizeof *bins->link, &ignored);
    bool ok = bins->start && bins->times && bins->lp && bins->link;
    for (part *own = in->parts; ok && own < in->parts + in->count; own++)
        ok = (own->spans = rw_alloc(bins->lps, sizeof *own->spans, &ignored)) != NULL;
    for (uint32_t bin = bins->first_bin, sum = 0; ok && bin < bins->end_bin; bin++) {
        for (part *own = in->parts; own < in->parts + in->count; own++) {
            const uint32_t events = own->in_bin[bin];
            if (events)
                own->in_bin[bin] = sum;
            sum += events;
        }
        bins->start[bin + 1] = sum;
    }
    return ok;
}

/* Whether no LP's time goes back from one part to the next, and the LP numbers are dense. */
static bool check_lps(const reading *in) {
    uint64_t used = 0;
    for (uint32_t lp = 0; lp < in->bins->lps; lp++) {
        uint32_t last = 0;
        for (const part *own = in->parts; own < in->parts + in->count; own++) {
            if (own->spans[lp].first && own->spans[lp].first < last)
                return false;
            last = own->spans[lp].first ? own->spans[lp].last : last;
        }
        used += last > 0;
    }
    return in->bins->lps <= used * RW_SPARSEST_LPS;
}

static bool fill_bins(const reading *in) {
    rw_ross_bins *bins = in->bins;
#pragma omp parallel for num_threads((int)in->count)
    for (size_t i = 0; i < in->count; i++)
        walk(in, &in->parts[i], place_record);
    for (const part *own = in->parts; own < in->parts + in->count; own++) {
        bins->any_self_sent |= own->any_self_sent;
        bins->rounding.count += own->rounding.count;
        bins->rounding.latest = fmaxf(bins->rounding.latest, own->rounding.latest);
    }
    return !any_failed(in) && check_lps(in);
}

static bool is_unchanged(int file, const struct stat *before) {
    struct stat now;
    return fstat(file, &now) == 0 && now.st_size == before->st_size &&
           now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == before->st_mtim.tv_nsec;
}

bool rw_ross_scatter(rw_ross_bins *bins, const char *path) {
    reading in = {bins, .file = open(path, O_RDONLY | O_CLOEXEC)};
    struct stat status;
    if (in.file < 0)
        return false;
    const uint64_t size = fstat(in.file, &status) == 0 ? (uint64_t)status.st_size : 0;
    const size_t most = size / LEAST_PART + 1;
    const size_t parts = most < (size_t)bins->threads ? most : (size_t)bins->threads;
    const bool ok =
        size > 0 && (count_bins(&in, size, parts) || (parts > 1 && count_bins(&in, size, 1))) &&
        sum_up_parts(&in) && make_room(&in) && fill_bins(&in) && is_unchanged(in.file, &status);
    bins->record_size = ok ? size / bins->count : 0;
    free_parts(&in);
    close(in.file);
    return ok;
}
