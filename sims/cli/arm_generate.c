/* rewarp-sim arm --generate. The values are written as they are drawn, so any number of them
 * takes no memory. */
#include "common/memory.h"
#include "common/outfile.h"
#include "common/progress.h"
#include "sims/arm/model_file.h"
#include "sims/cli/arm.h"

#include <stdlib.h>
#include <string.h>

static bool check_options(const rw_args *args, rw_error *error) {
    static const char *const usable[] = {"generate", "seed", "output", "force", "json", "csv"};
    for (size_t i = 0; i < args->given_count; i++) {
        const char *name = args->given[i].option->name;
        size_t at = 0;
        while (at < RW_LENGTH(usable) && strcmp(name, usable[at]) != 0)
            at++;
        if (at == RW_LENGTH(usable))
            return rw_fail_usage(error,
                                 "--%s is for fitting; save a model with -o MODEL.json, "
                                 "then give that to --generate",
                                 name);
    }
    return true;
}

static void write_series(const rw_args *args, const rw_arm_sampler *sampler, rw_arm_block *block,
                         FILE *stream) {
    const bool json = rw_args_has(args, "json"), balanced = sampler->model->balanced;
    const uint64_t count = rw_args_count(args, "generate", 0);
    rw_random random = rw_random_seed(rw_args_count(args, "seed", 1), 0);
    rw_arm_path path = {0};
    fputs(json ? "{\"series\": [\n" : rw_args_has(args, "csv") ? "value\n" : "", stream);
    for (uint64_t i = 0; i < count && !ferror(stream); i++) {
        if (balanced && i % RW_ARM_BLOCK == 0)
            rw_arm_draw_balanced(sampler, &path, &random, block);
        const double value =
            balanced ? block->values[i % RW_ARM_BLOCK] : rw_arm_draw(sampler, &path, &random);
        fprintf(stream, "%.17g%s\n", value, json && i + 1 < count ? "," : "");
    }
    fputs(json ? "]}\n" : "", stream);
}

static bool deliver(const rw_args *args, const rw_arm_sampler *sampler, rw_arm_block *block,
                    rw_error *error) {
    const char *name = rw_args_text(args, "output", NULL), *input = args->operands[0];
    if (!name) {
        rw_progress_close_line();
        write_series(args, sampler, block, stdout);
        return true;
    }
    rw_outfile file;
    if (!rw_outfile_spare_inputs(name, &input, 1, error) ||
        !rw_outfile_open(&file, name, rw_args_has(args, "force"), error))
        return false;
    write_series(args, sampler, block, file.stream);
    return rw_outfile_commit(&file, error);
}

bool rw_arm_generate_command(const rw_args *args, rw_error *error) {
    rw_arm_model model = {0};
    rw_arm_sampler sampler = {0};
    rw_arm_block *block = rw_alloc(1, sizeof *block, error);
    rw_notes notes = {0};
    bool ok = block && check_options(args, error) &&
              rw_arm_model_read(&model, args->operands[0], &notes, error);
    rw_cli_notes(&notes);
    ok = ok && rw_arm_sampler_new(&sampler, &model, error) && deliver(args, &sampler, block, error);
    free(block);
    rw_notes_free(&notes);
    rw_arm_sampler_free(&sampler);
    rw_arm_model_free(&model);
    return ok;
}
