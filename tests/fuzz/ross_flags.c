/* libFuzzer target: any text as the flags that a user gives for a ROSS run's statistics, and its
 * lines as the command line of a model with --rewarp- flags. */
#include "formats/ross_stats/stats.h"
#include "sims/ross/settings.h"
#include "tests/fuzz/input.h"

#include <math.h>

enum { MOST_ARGUMENTS = 16 };

static void complete_stats(const char *text) {
    rw_ross_stats stats = {.path = "fuzz"};
    for (int i = 0; i < RW_ROSS_STAT_COUNT; i++)
        stats.value[i] = NAN;
    stats.value[RW_ROSS_RANKS] = 2;
    rw_error error;
    char description[RW_ROSS_RUN_TEXT];
    if (rw_ross_stats_complete(&stats, text, &error))
        require(*rw_ross_stats_describe(&stats, description));
}

/* As ROSS's parser does it, with no check of the length. */
static void take(const char *argument, const char *flag, char value[RW_ROSS_FLAG_TEXT]) {
    if (strncmp(argument, flag, strlen(flag)) == 0) {
        require(strlen(argument + strlen(flag)) < RW_ROSS_FLAG_TEXT);
        memcpy(value, argument + strlen(flag), strlen(argument + strlen(flag)) + 1);
    }
}

/* --rewarp-config is left out, since it would open any file; settings.c fuzzes that file. */
static void read_command_line(char *text) {
    char *argv[MOST_ARGUMENTS] = {"model"};
    int argc = 1;
    while (text && argc < MOST_ARGUMENTS)
        argv[argc++] = strsep(&text, "\n");
    rw_error error;
    if (!rw_ross_check_arguments(argc, argv, &error))
        return;
    rw_ross_flags flags = {0};
    for (int i = 1; i < argc; i++) {
        take(argv[i], "--rewarp-trace=", flags.trace);
        take(argv[i], "--rewarp-stretch=", flags.stretch);
        take(argv[i], "--rewarp-policy=", flags.policy);
        take(argv[i], "--rewarp-forecaster=", flags.forecaster);
    }
    require(rw_ross_has_argument(argc, argv, "rewarp-policy") == (*flags.policy != '\0'));
    rw_ross_settings settings;
    if (rw_ross_settings_read(&settings, &flags, NULL, &error))
        require(settings.stretch.from < settings.stretch.until && settings.config.policy.kind);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    complete_stats(text);
    read_command_line(text);
    free(text);
    return 0;
}
