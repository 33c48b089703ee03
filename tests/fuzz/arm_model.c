/* libFuzzer target: any bytes as a saved ARM model. One that is accepted must give a path that
 * stays within its histogram. */
#include "sims/arm/model_file.h"
#include "tests/fuzz/input.h"

static void check_path(const rw_arm_model *model) {
    const rw_histogram *histogram = &model->histogram;
    rw_arm_sampler sampler;
    rw_arm_path path = {0};
    rw_random random = rw_random_seed(1, 0);
    rw_error error;
    if (!rw_arm_sampler_new(&sampler, model, &error))
        return;
    for (int i = 0; i < 64; i++) {
        const double value = rw_arm_draw(&sampler, &path, &random);
        require(value >= histogram->edges[0] && value <= histogram->edges[histogram->cells]);
    }
    rw_arm_sampler_free(&sampler);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const input_file file = input_as_file(data, size);
    rw_arm_model model;
    rw_error error;
    if (rw_arm_model_read(&model, file.path, NULL, &error)) {
        check_path(&model);
        rw_arm_model_free(&model);
    }
    close(file.descriptor);
    return 0;
}
