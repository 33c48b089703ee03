/* A divergence in plain words. */
#include "analyze/compare/divergence.h"

#include "analyze/fields.h"
#include "analyze/words.h"
#include "common/text.h"

enum { SENTENCE = 4096, MOST_NAMED = 3 };

#define SAY(text, ...) rw_append((text), SENTENCE, __VA_ARGS__)

static void say_place(char *text, const json_t *event) {
    SAY(text, "LP %s", rw_say_name(rw_text_in(event, "lp")).text);
    if (rw_text_in(event, "type"))
        SAY(text, " (%s)", rw_say_name(rw_text_in(event, "type")).text);
    SAY(text, " at virtual time %s", rw_say(rw_number_in(event, "vtime"), RW_SHOW_EXACT).text);
}

static void say_site(char *text, const char *lead, const json_t *event) {
    if (rw_text_in(event, "site"))
        SAY(text, "%s %s", lead, rw_text_in(event, "site"));
}

/* How many of a list's first `count` are the same event. Sites may have moved between builds. */
static size_t occurrences(const json_t *event, const json_t *list, size_t count) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const json_t *other = json_array_get(list, i);
        found += rw_number_in(event, "vtime") == rw_number_in(other, "vtime") &&
                 json_equal(json_object_get(event, "lp"), json_object_get(other, "lp"));
    }
    return found;
}

static void say_sent(char *text, const json_t *run, const json_t *other) {
    const json_t *sent = json_object_get(run, "sent"), *theirs = json_object_get(other, "sent");
    size_t named = 0, i = 0;
    SAY(text, "In %s it sent ", rw_say_name(rw_text_in(run, "name")).text);
    for (; i < json_array_size(sent) && named < MOST_NAMED; i++) {
        const json_t *event = json_array_get(sent, i);
        if (occurrences(event, sent, i + 1) <= occurrences(event, theirs, json_array_size(theirs)))
            continue;
        SAY(text, named++ ? "; one for " : "an event for ");
        say_place(text, event);
        say_site(text, ", in", event);
    }
    const size_t rest = json_array_size(sent) - named;
    if (rest == 0)
        SAY(text, named ? "." : "nothing that was committed.");
    else if (i < json_array_size(sent))
        SAY(text, "; and %zu more.", rest);
    else
        SAY(text, "%s %zu that both runs sent.", named ? "; and" : "only the", rest);
}

static void say_undone(char *text, const json_t *runs) {
    bool known = true;
    for (size_t i = 0; i < 2; i++) {
        const json_t *run = json_array_get(runs, i), *last = json_object_get(run, "last_undone");
        known &= json_is_number(json_object_get(run, "undone"));
        if (json_is_null(last))
            continue;
        SAY(text,
            "Before it, %s had undone %s of that LP's executions. The last was at virtual time %s",
            rw_say_name(rw_text_in(run, "name")).text,
            rw_say_count(rw_number_in(run, "undone")).text,
            rw_say(rw_number_in(last, "vtime"), RW_SHOW_EXACT).text);
        say_site(text, ", of an event sent in", last);
        SAY(text, ". ");
    }
    if (*text)
        SAY(text, "If the runs should agree, look for what undoing them did not restore.");
    else if (known)
        SAY(text,
            "Nothing had been undone at that LP before. Look at the runs' input, at what the "
            "event carries, at state that LPs share, and at the order of simultaneous events.");
    else
        SAY(text, "The traces do not both record what was undone.");
}

void rw_divergence_say(const json_t *divergence, rw_output *output) {
    const json_t *runs = json_object_get(divergence, "runs");
    const json_t *a = json_array_get(runs, 0), *b = json_array_get(runs, 1);
    char text[3][SENTENCE] = {"", "", ""};
    SAY(text[0], "%s and %s did not commit the same events. ",
        rw_say_name(rw_text_in(a, "name")).text, rw_say_name(rw_text_in(b, "name")).text);
    if (json_is_true(json_object_get(divergence, "initial"))) {
        SAY(text[0], "They start differently: %s has an initial event for ",
            rw_say_name(
                rw_text_in(rw_number_in(a, "executions") >= rw_number_in(b, "executions") ? a : b,
                           "name"))
                .text);
        say_place(text[0], divergence);
        SAY(text[0], " that the other lacks. Do they have the same model, input and seed?");
    } else {
        SAY(text[0], "The first execution that did something different is that of ");
        say_place(text[0], divergence);
        say_site(text[0], ", of an event sent in", divergence);
        SAY(text[0], ".");
        if (rw_number_in(a, "executions") > 1)
            SAY(text[0], " That LP executed %s events at that time, which are taken together.",
                rw_say_count(rw_number_in(a, "executions")).text);
        say_sent(text[1], a, b);
        SAY(text[1], " ");
        say_sent(text[1], b, a);
        say_undone(text[2], runs);
    }
    for (size_t i = 0; i < RW_LENGTH(text) && *text[i]; i++)
        rw_output_sentence(output, "findings", true, "%s", text[i]);
}
