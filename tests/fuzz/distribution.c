/* libFuzzer target: any text as the distribution of an interval. One that is accepted must hold a
 * probability of 1, all of it within the interval. */
#include "sims/branching/distribution.h"
#include "tests/fuzz/input.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    rw_distribution distribution;
    const rw_scaled scaled = {&distribution, {2, 10}};
    rw_error error;
    if (text && rw_distribution_parse(&distribution, text, &scaled.support, &error)) {
        require(fabs(rw_scaled_probability(scaled, scaled.support) - 1) < 1e-9);
        const rw_vtime median = rw_scaled_quantile(scaled, 0.5);
        require(median >= 2 && median <= 10);
    }
    free(text);
    return 0;
}
