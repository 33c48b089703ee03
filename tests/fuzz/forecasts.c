/* libFuzzer target: any bytes as forecasts for two small streams. Those that are accepted have a
 * finite value at every step that is scored. */
#include "replay/scoring/exchange.h"
#include "tests/fuzz/input.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const double increments[] = {1, 2, 3};
    rw_stream items[] = {{0, 1, increments, .count = 2}, {1, 0, increments, .count = 3}};
    const rw_streams streams = {.items = items, .count = RW_LENGTH(items)};
    const input_file file = input_as_file(data, size);
    rw_imports imports = {0};
    rw_error error;
    if (rw_import_forecasts(&imports, file.path, &streams, (rw_target){0}, NULL, &error)) {
        require(imports.count > 0);
        for (size_t i = 0; i < imports.count; i++)
            for (size_t step = 0; step < imports.starts[streams.count]; step++)
                require(isfinite(imports.items[i].values[step]));
    }
    rw_imports_free(&imports);
    close(file.descriptor);
    return 0;
}
