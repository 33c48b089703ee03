#include "common/cli.h"

#include "common/help.h"
#include "common/launcher.h"
#include "common/memory.h"
#include "common/outputs.h"
#include "common/plugin.h"
#include "common/progress.h"
#include "common/text.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_OPTIONS = 64, FIRST_LONG_CODE = 256 };

const char *rw_args_nth(const rw_args *args, const char *name, size_t n) {
    for (size_t i = 0; i < args->given_count; i++)
        if (strcmp(args->given[i].option->name, name) == 0 && n-- == 0)
            return args->given[i].value;
    return NULL;
}

const char *rw_args_text(const rw_args *args, const char *name, const char *fallback) {
    for (size_t i = args->given_count; i-- > 0;)
        if (strcmp(args->given[i].option->name, name) == 0)
            return args->given[i].value;
    return fallback;
}

bool rw_args_has(const rw_args *args, const char *name) {
    return rw_args_nth(args, name, 0) != NULL;
}

uint64_t rw_args_count(const rw_args *args, const char *name, uint64_t fallback) {
    uint64_t value;
    return rw_parse_count(rw_args_text(args, name, ""), &value) ? value : fallback;
}

double rw_args_real(const rw_args *args, const char *name, double fallback) {
    double value;
    return rw_parse_real(rw_args_text(args, name, ""), &value) ? value : fallback;
}

static void print_line(const char *prefix, const char *text) {
    rw_progress_pause();
    fprintf(stderr, "%s: ", prefix);
    rw_print_safely(stderr, text);
    fputc('\n', stderr);
    rw_progress_resume();
}

void rw_cli_note(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    print_line("note", line);
}

void rw_cli_notes(const rw_notes *notes) {
    for (size_t i = 0; i < notes->count; i++)
        print_line("note", notes->lines[i]);
}

static bool check_value(const rw_option *option, const char *text, rw_error *error) {
    if (option->type == RW_OPTION_FLAG || option->type == RW_OPTION_TEXT)
        return true;
    const bool whole = option->type == RW_OPTION_COUNT;
    uint64_t count;
    double value;
    if (rw_parse_real(text, &value) && isfinite(value) && value >= option->min &&
        value <= option->max && (!whole || rw_parse_count(text, &count)))
        return true;
    const char *noun = whole ? "a whole number" : "a finite number";
    if (isinf(option->max))
        return rw_fail_usage(error, "--%s takes %s, at least %.10g, not '%s'", option->name, noun,
                             option->min, text);
    return rw_fail_usage(error, "--%s takes %s from %.10g to %.10g, not '%s'", option->name, noun,
                         option->min, option->max, text);
}

static bool refuse_option(const rw_command *command, int code, const char *word, rw_error *error) {
    if (code == ':')
        return rw_fail_usage(error, "%s needs a value", word);
    char valid[768] = "";
    for (const rw_option *option = command->options; option->name; option++)
        rw_append(valid, sizeof valid, "--%s, ", option->name);
    const char letter[] = {'-', (char)optopt, '\0'};
    return rw_fail_usage(error, "unknown option '%s'; choose from: %s--help",
                         optopt > 0 && optopt < FIRST_LONG_CODE ? letter : word, valid);
}

static bool asks_for(int argc, char **argv, const char *word) {
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (strcmp(argv[i], word) == 0)
            return true;
    return false;
}

static bool asks_for_help(int argc, char **argv) {
    return asks_for(argc, argv, "--help") || asks_for(argc, argv, "-h");
}

static bool parse_options(const rw_command *command, int argc, char **argv, rw_args *args,
                          rw_error *error) {
    struct option table[MAX_OPTIONS + 1] = {{0}};
    char letters[2 * MAX_OPTIONS + 2] = ":";
    for (int i = 0; i < MAX_OPTIONS && command->options[i].name; i++) {
        const rw_option *option = &command->options[i];
        const bool flag = option->type == RW_OPTION_FLAG;
        table[i] = (struct option){option->name, flag ? no_argument : required_argument, NULL,
                                   option->letter ? option->letter : FIRST_LONG_CODE + i};
        if (option->letter)
            rw_append(letters, sizeof letters, "%c%s", option->letter, flag ? "" : ":");
    }
    size_t capacity = 0;
    opterr = optind = 0;
    for (int code; (code = getopt_long(argc, argv, letters, table, NULL)) != -1;) {
        if (code == '?' && asks_for_help(argc, argv))
            continue;
        if (code == '?' || code == ':')
            return refuse_option(command, code, argv[optind - 1], error);
        const rw_option *option = command->options;
        while (table[option - command->options].val != code)
            option++;
        const char *value = optarg ? optarg : "";
        if (!check_value(option, value, error) ||
            !RW_RESERVE(args->given, capacity, args->given_count + 1, error))
            return false;
        args->given[args->given_count++] = (rw_argument){option, value};
    }
    args->operands = argv + optind;
    args->operand_count = (size_t)(argc - optind);
    if (args->operand_count < command->min_operands)
        return rw_fail_usage(error, "give %s; see --help", command->operands);
    if (args->operand_count > command->max_operands)
        return rw_fail_usage(error, "unexpected argument '%s'; see --help",
                             args->operands[command->max_operands]);
    return true;
}

static bool load_plugins(const rw_args *args, rw_error *error) {
    for (size_t i = 0; i < args->given_count; i++) {
        const rw_argument *given = &args->given[i];
        const rw_option *option = given->option;
        const bool is_spec = option->value_name && strcmp(option->value_name, "SPEC") == 0;
        if ((is_spec && !rw_plugin_load_spec(given->value, error)) ||
            (strcmp(option->name, "plugin") == 0 && !rw_plugin_load(given->value, error)))
            return false;
    }
    return true;
}

/* The help lists the plug-ins that the command line names, whatever else is wrong with it. */
static bool show_help(const rw_program *program, const rw_command *command, const rw_args *args,
                      rw_error *error) {
    if (!load_plugins(args, error))
        return false;
    rw_help_command(program, command, stdout);
    return true;
}

static const rw_command *find_command(const rw_program *program, const char *word,
                                      rw_error *error) {
    char valid[512] = "";
    for (size_t i = 0; i < program->command_count; i++) {
        const rw_command *command = program->commands[i];
        if (!command->name || (word && strcmp(command->name, word) == 0))
            return command;
        rw_append(valid, sizeof valid, "%s%s", *valid ? ", " : "", command->name);
    }
    if (word)
        rw_error_set(error, RW_USAGE, "unknown command '%s'; choose from: %s", word, valid);
    else
        rw_error_set(error, RW_USAGE, "give a command: %s; see --help", valid);
    return NULL;
}

static bool dispatch(const rw_program *program, int argc, char **argv, rw_error *error) {
    if (asks_for(argc, argv, "--version")) {
        printf("%s %s\n", program->name, RW_VERSION);
        return true;
    }
    const rw_command *command = find_command(program, argc > 1 ? argv[1] : NULL, error);
    const bool help = asks_for_help(argc, argv);
    if (!command && help)
        rw_help_program(program, stdout);
    if (!command)
        return help;
    const int skip = command->name != NULL;
    rw_args args = {0};
    rw_progress_open_line();
    const bool parsed = parse_options(command, argc - skip, argv + skip, &args, error);
    const bool ok = help ? show_help(program, command, &args, error)
                         : parsed && rw_check_outputs(&args, error) && load_plugins(&args, error) &&
                               command->run(&args, error);
    rw_progress_close_line();
    free(args.given);
    return ok;
}

int rw_cli_main(const rw_program *program, int argc, char **argv) {
    /* A file-size limit then fails the write, which is reported, instead of killing the run. */
    signal(SIGXFSZ, SIG_IGN);
    rw_error error = {0};
    bool ok = dispatch(program, argc, argv, &error);
    if (ok && (fflush(stdout) != 0 || ferror(stdout)))
        ok = rw_fail(&error, "cannot write to standard output: %s", strerror(errno));
    if (ok)
        return RW_OK;
    /* One rank of a parallel run reports an error that all share, such as a bad command line. The
     * others end well, or mpirun would kill that rank before it has printed. */
    if (error.silent || (error.status == RW_USAGE && rw_launcher_rank() > 0))
        return RW_OK;
    print_line(program->name, error.message);
    return error.status == RW_OK ? RW_FAILED : (int)error.status;
}
