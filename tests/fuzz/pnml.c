/* libFuzzer target: any bytes as a PNML file. A net that is accepted must be sound, and its
 * partition must keep each transition with the places that it reads. */
#include "formats/pnml/pnml.h"
#include "sims/timewarp/net/delay.h"
#include "sims/timewarp/net/layout.h"
#include "tests/fuzz/input.h"

static void check_net(const rw_net *net) {
    rw_random random = rw_random_seed(1, 0);
    for (size_t i = 0; i < net->transition_count; i++)
        require(rw_tw_draw_delay(&net->transitions[i].timing, &random) >= 0);
    rw_tw_layout layout;
    rw_error error;
    require(rw_tw_layout_make(&layout, net, &error) && layout.lps > 0);
    for (size_t i = 0; i < net->arc_count; i++) {
        const rw_net_arc *arc = &net->arcs[i];
        require(arc->place < net->place_count && arc->transition < net->transition_count);
        require(arc->kind == RW_NET_OUTPUT ||
                layout.lp[arc->place] == layout.lp[net->place_count + arc->transition]);
    }
    rw_tw_layout_free(&layout);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const input_file file = input_as_file(data, size);
    const rw_pnml_defaults defaults = {.rate = 1};
    rw_error error = {0};
    rw_net net = {0};
    char *text = rw_pnml_load(file.path, NULL, &error);
    if (text && rw_pnml_parse(text, file.path, &defaults, &net, NULL, &error))
        check_net(&net);
    else
        require(strstr(error.message, file.path));
    rw_net_free(&net);
    free(text);
    close(file.descriptor);
    return 0;
}
