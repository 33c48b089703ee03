#include "formats/ross_stats/command_line.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/ross_stats/reader.h"

#include <stdlib.h>
#include <string.h>

void rw_ross_command_forget(rw_ross_command *command) {
    free(command->text);
    command->text = NULL;
    command->echoed = command->in_file = false;
    command->from_file[0] = '\0';
}

/* ROSS prints its command line first, and then what its parser has to say. */
bool rw_ross_command_follow(rw_ross_command *command, const rw_line *line, rw_error *error) {
    static const char stopped[] = "found ill-formated argument:";
    const char *text = line->text, *flag = strstr(text, "--"), *complaint = strstr(text, stopped);
    const bool echoed = *text && text[strlen(text) - 1] == ' ';
    command->in_file &= flag != NULL && !echoed;
    if (command->in_file) {
        rw_append(command->from_file, RW_ROSS_FILE_FLAGS, " %s", flag);
    } else if (strstr(text, "Arguments passed through --args-file:")) {
        command->in_file = true;
    } else if (complaint && command->text) {
        char word[256];
        complaint += strlen(stopped);
        snprintf(word, sizeof word, "%.*s ", (int)strcspn(complaint, ","), complaint);
        char *rest = strstr(command->text, word);
        if (rest)
            *rest = '\0';
    } else if (strstr(text, "not recognized; see --help")) {
        rw_ross_command_forget(command);
    } else if (rw_has_ross_flag(text) ? echoed || !command->echoed
                                      : echoed && strncmp(text, "./", 2) == 0) {
        rw_ross_command_forget(command);
        command->text = rw_strdup(text, error);
        command->echoed = echoed;
        command->line = line->number;
        return command->text != NULL;
    }
    return true;
}
