#include "replay/cli/run_option.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "common/text.h"
#include "replay/cli/simulation.h"
#include "replay/output/recommendation.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A setting hangs once it has taken this many times the baseline's time, and these seconds more. */
static const double hang_factor = 3, hang_seconds = 5;

typedef struct {
    rw_advice *advice;
    const rw_args *args;
    rw_confirmation confirmation;
    rw_simulation results[RW_MOST_RUNS];
} session;

bool rw_run_option_check(const rw_args *args, rw_error *error) {
    bool has_place = false;
    for (size_t i = 2; i < args->operand_count; i++)
        has_place |= strstr(args->operands[i], "{}") != NULL;
    if (!rw_args_has(args, "run"))
        return (args->operand_count == 1 && !rw_args_has(args, "runs")) ||
               rw_fail_usage(error, "give one trace; a command and --runs go with --run");
    if (!has_place)
        return rw_fail_usage(error,
                             "give --run a command with {} where it takes a configuration, as in: "
                             "--run -- mpirun -n 2 ./model --synch=3 --rewarp-config={}");
    if (!rw_args_has(args, "output"))
        return rw_fail_usage(error, "name the configuration to write with -o");
    return (!rw_args_has(args, "mpi") && !strchr(rw_args_text(args, "ranks", ""), '/') &&
            strcmp(rw_args_text(args, "objective", "seconds"), "seconds") == 0) ||
           rw_fail_usage(error, "--run times one command, so it takes no --mpi, no list of --ranks "
                                "and no other --objective");
}

/* ROSS as the user ran it has no flag of Rewarp's, since any such flag changes how it runs. */
static bool goes_without(const session *s, size_t contender, const char *word) {
    const rw_estimate *baseline = &s->confirmation.contenders->setting;
    const rw_space plain =
        rw_space_of(&(rw_plan){0}, s->advice->study, &s->advice->search.mappings, RW_BY_FLAGS);
    return contender == 0 && strcmp(word, "--rewarp-config={}") == 0 &&
           rw_space_has(&plain, baseline) && !s->advice->workload->is_remapped;
}

static char *filled_in(const char *word, const char *path, rw_error *error) {
    const size_t size = strlen(word) * (strlen(path) + 1) + 1;
    char *text = rw_alloc(size, 1, error);
    for (const char *place; text && (place = strstr(word, "{}")); word = place + 2)
        rw_append(text, size, "%.*s%s", (int)(place - word), word, path);
    if (text)
        rw_append(text, size, "%s", word);
    return text;
}

static bool run_with(session *s, size_t contender, const char *path, rw_simulation *result,
                     rw_error *error) {
    const rw_args *args = s->args;
    char **words = rw_alloc(args->operand_count, sizeof *words, error);
    size_t count = 0;
    bool ok = words != NULL;
    for (size_t i = 1; ok && i < args->operand_count; i++)
        ok = goes_without(s, contender, args->operands[i]) ||
             (words[count++] = filled_in(args->operands[i], path, error));
    const double limit =
        contender ? hang_factor * s->results->wall_seconds + hang_seconds : INFINITY;
    ok = ok && rw_simulation_run(result, words, limit, error);
    while (count)
        free(words[--count]);
    free(words);
    return ok;
}

/* The file lies beside the output, where all hosts of the run can see it, and is never committed.
 */
static bool run_contender(session *s, size_t contender, rw_simulation *result, rw_error *error) {
    json_t *config = rw_advice_config(s->advice, &s->confirmation.contenders[contender].setting);
    rw_outfile file;
    bool ok = rw_outfile_open(&file, rw_args_text(s->args, "output", ""), true, error);
    if (ok) {
        ok = ((json_dumpf(config, file.stream, 0) == 0 && fflush(file.stream) == 0 &&
               file.temporary) ||
              rw_fail(error, "cannot write a configuration beside %s",
                      rw_args_text(s->args, "output", ""))) &&
             run_with(s, contender, file.temporary, result, error);
        rw_outfile_abandon(&file);
    }
    json_decref(config);
    return ok;
}

static const char *describe(session *s, size_t contender, char buffer[RW_ADVICE_TEXT]) {
    const rw_estimate *baseline = &s->confirmation.contenders->setting;
    const rw_difference change = {*baseline, s->confirmation.contenders[contender].setting,
                                  baseline->mapping};
    char value[RW_SETTING_TEXT];
    snprintf(buffer, RW_ADVICE_TEXT, "%s", contender ? "" : "as you ran it");
    for (unsigned kind = 0; kind < RW_CHANGE_KINDS; kind++)
        if (rw_changes_of(&change) >> kind & 1)
            rw_append(buffer, RW_ADVICE_TEXT, "%s%s=%s", *buffer ? " " : "", rw_change_name(kind),
                      rw_change_value(kind, &change.to, value));
    return buffer;
}

static bool run_all(session *s, rw_error *error) {
    rw_confirmation *c = &s->confirmation;
    char text[RW_ADVICE_TEXT];
    for (size_t next; (next = rw_confirmation_next(c)) != SIZE_MAX;) {
        rw_simulation *result = &s->results[c->trial_count];
        if (!run_contender(s, next, result, error))
            return false;
        if (!*result->fault && !isnan(s->results->committed) &&
            result->committed != s->results->committed)
            snprintf(result->fault, sizeof result->fault, "committed %.0f events in place of %.0f",
                     result->committed, s->results->committed);
        if (*result->fault && next == 0)
            return rw_fail(error, "with the run's own setting, the command %s", result->fault);
        if (*result->fault)
            rw_cli_note("run %zu (%s) %s, so that setting is dropped", c->trial_count + 1,
                        describe(s, next, text), result->fault);
        else
            rw_cli_note("run %zu (%s) took %.3g s", c->trial_count + 1, describe(s, next, text),
                        result->seconds);
        rw_confirmation_add(c, next, *result->fault ? NAN : result->seconds);
    }
    return true;
}

static void show_trials(rw_output *output, session *s) {
    static const rw_heading headings[] = {{.key = "setting", .label = "real run"},
                                          {"seconds", "run time", RW_SHOW_SECONDS},
                                          {.key = "committed"},
                                          {.key = "fault", .label = "dropped because it"}};
    char text[RW_ADVICE_TEXT];
    rw_output_detail(output, true);
    rw_table *table = rw_output_table(output, "trials", "", headings, RW_LENGTH(headings));
    rw_output_detail(output, false);
    for (size_t i = 0; i < s->confirmation.trial_count; i++) {
        rw_table_text(table, describe(s, s->confirmation.trials[i].contender, text));
        rw_table_real(table, s->confirmation.trials[i].seconds);
        rw_table_real(table, s->results[i].committed);
        rw_table_text(table, *s->results[i].fault ? s->results[i].fault : NULL);
    }
}

static bool conclude(rw_output *output, session *s, rw_error *error) {
    const rw_confirmation *c = &s->confirmation;
    const size_t leader = c->trial_count ? rw_confirmation_leader(c) : 0;
    const rw_range gain = leader ? rw_confirmation_gain(c, leader) : (rw_range){0};
    const bool faster = gain.low > 0 && gain.median >= RW_LEAST_GAIN;
    const char *path = rw_args_text(s->args, "output", "");
    char text[RW_ADVICE_TEXT] = "", line[RW_ADVICE_TEXT], setting[RW_ADVICE_TEXT];
    if (!rw_search_adopt(&s->advice->search, faster ? &c->contenders[leader].setting : NULL,
                         &s->advice->recommendation, error))
        return false;
    if (faster)
        rw_append(text, sizeof text, "Run with %s: in %zu real runs, that",
                  rw_recommended_line(s->advice, path, line), c->trial_count);
    else
        rw_append(
            text, sizeof text,
            "Keep the setting: none was clearly faster in %zu real runs, so %s was not written.%s",
            c->trial_count, path, leader ? " The best" : "");
    if (leader)
        rw_append(text, sizeof text, " (%s) gained %.0f%% (95%% interval %.0f%% to %.0f%%).",
                  describe(s, leader, setting), 100 * gain.median, 100 * gain.low, 100 * gain.high);
    if (c->trial_count && isnan(s->results->committed))
        rw_append(
            text, sizeof text,
            " The command printed no count of committed events, so its results were not checked.");
    rw_output_value(output, "recommendation", NULL, rw_recommendation_json(s->advice));
    rw_output_sentence(output, "advice", false, "%s", text);
    rw_output_value(output, "confirmed", NULL,
                    json_pack("{sIsosososb}", "runs", (json_int_t)c->trial_count, "gain",
                              rw_json_real(gain.median), "gain_low", rw_json_real(gain.low),
                              "gain_high", rw_json_real(gain.high), "faster", faster));
    return true;
}

bool rw_run_option_confirm(rw_output *output, rw_advice *advice, const rw_args *args,
                           rw_error *error) {
    session *s = rw_alloc(1, sizeof *s, error);
    if (!s)
        return false;
    s->advice = advice;
    s->args = args;
    const bool ok =
        rw_confirmation_start(&s->confirmation, &advice->search, &advice->recommendation,
                              rw_args_count(args, "runs", RW_USUAL_RUNS), error) &&
        run_all(s, error) && conclude(output, s, error);
    if (ok)
        show_trials(output, s);
    free(s);
    return ok;
}
