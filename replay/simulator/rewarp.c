/* `rewarp-sim timewarp`, which also stands for any simulator that has no descriptor. */
#include "replay/calibrate/calibrate.h"
#include "replay/simulator/simulator.h"
#include "replay/throttle/throttle.h"

static bool runs(const rw_spec *policy) {
    return !rw_policy_needs_future(policy);
}

static void policy_flags(const rw_config *config, char flags[RW_SETTING_TEXT]) {
    rw_append_spec_flags(config, "--", ' ', flags);
}

const rw_simulator rw_simulator_rewarp = {.name = "rewarp",
                                          .title = "Rewarp",
                                          .preset = "shared-memory",
                                          .how_to_fit = "choose another with --platform",
                                          .how_to_map =
                                              "give the file to 'rewarp-sim timewarp' as --mapping",
                                          .fit_recording = rw_fit_kernel_recording,
                                          .runs = runs,
                                          .policy_flags = policy_flags,
                                          .batch_flag = "--batch ",
                                          .interval_flag = "--gvt-interval ",
                                          .mapping_flag = "--mapping ",
                                          .sequential_flag = "--sequential"};
