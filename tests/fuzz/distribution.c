/* libFuzzer target: any text as the distribution of an interval. One that is accepted must hold a
 * probability of 1, all of it within the interval. */
#include "sims/branching/distribution.h"
#include "tests/fuzz/input.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    rw_distribution distribution;
    const rw_stretched stretched = {&distribution, {2, 10}};
    rw_error error;
    if (text && rw_distribution_parse(&distribution, text, &stretched.support, &error)) {
        require(fabs(rw_stretched_probability(stretched, stretched.support) - 1) < 1e-9);
        const rw_vtime median = rw_stretched_quantile(stretched, 0.5);
        require(median >= 2 && median <= 10);
    }
    free(text);
    return 0;
}
