/* The parts of librewarp-ross that need no ROSS: its flags, and its list of LPs. */
#include "sims/ross/settings.h"
#include "sims/ross/placement.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(ross_settings, .init = scratch_begin, .fini = scratch_end);

static rw_ross_flags flags;
static rw_ross_settings settings;
static rw_error error;

static bool read_with(char *flag, const char *text) {
    snprintf(flag, RW_ROSS_FLAG_TEXT, "%s", text);
    return rw_ross_settings_read(&settings, &flags, NULL, &error);
}

Test(ross_settings, a_stretch_may_lack_either_end) {
    cr_assert_not(read_with(flags.stretch, "1:2"));
    cr_assert(read_with(flags.trace, "run.h5"));
    cr_assert(settings.stretch.from == 1 && settings.stretch.until == 2);
    cr_assert(read_with(flags.stretch, ":2e3"));
    cr_assert(settings.stretch.from == -INFINITY && settings.stretch.until == 2000);
    cr_assert(read_with(flags.stretch, "0.5:"));
    cr_assert(settings.stretch.from == 0.5 && settings.stretch.until == INFINITY);
    static const char *const bad[] = {"5", "2:1", "1:1", "a:b", "1:2:3", "nan:4", "1,5:2"};
    for (size_t i = 0; i < RW_LENGTH(bad); i++)
        cr_assert(!read_with(flags.stretch, bad[i]) && error.status == RW_USAGE, "%s", bad[i]);
}

Test(ross_settings, a_flag_wins_over_the_configuration) {
    cr_assert(read_with(flags.config, scratch_text("c.json", "{\"policy\": \"penalty\", "
                                                             "\"batch\": 4, \"groups\": 9}")));
    const rw_config *config = &settings.config;
    cr_assert(config->batch == 4 && config->groups == 9 && config->gvt_interval == 0);
    cr_assert_str_eq(config->policy.kind->name, "penalty");
    cr_assert(read_with(flags.policy, "window:size=2"));
    cr_assert_str_eq(config->policy.kind->name, "window");
    cr_assert(read_with(flags.policy, "early-gvt:size=2.5"));
    cr_assert_eq(settings.lookahead_limit, UINT64_MAX);
    cr_assert(read_with(flags.policy, "early-gvt:size=3") && settings.lookahead_limit == 3);
    cr_assert_str_eq(config->policy.kind->name, "none");
    cr_assert(!read_with(flags.policy, "oracle") && strstr(error.message, "cannot run"));
}

Test(ross_settings, arguments_are_read_as_far_as_ross_reads_them) {
    char *argv[] = {"model", "--batch=4", "--nkpx=1", "--", "--gvt-interval=2", "--rewarp-trace=a"};
    cr_assert(rw_ross_has_argument(6, argv, "batch"));
    cr_assert_not(rw_ross_has_argument(6, argv, "nkp"));
    cr_assert_not(rw_ross_has_argument(6, argv, "gvt-interval"));
    cr_assert(rw_ross_check_arguments(5, argv, &error));
    cr_assert_not(rw_ross_check_arguments(6, argv, &error));
    static char longest[RW_ROSS_FLAG_TEXT + 32] = "--rewarp-trace=";
    memset(longest + strlen(longest), 'x', RW_ROSS_FLAG_TEXT - 1);
    argv[1] = longest;
    cr_assert(rw_ross_check_arguments(2, argv, &error));
    longest[strlen(longest)] = 'x';
    cr_assert_not(rw_ross_check_arguments(2, argv, &error));
}

Test(ross_settings, lps_keep_their_rank_group_and_type_in_any_order) {
    enum { LPS = 60 };
    const rw_ross_type types[] = {{71, "router"}, {70, ""}, {71, "router"}};
    for (uint64_t stride = 1; stride < 1000000000000; stride *= 999) {
        rw_ross_lp lps[LPS];
        for (uint32_t i = 0; i < LPS; i++) {
            const uint32_t lp = i * 7 % LPS;
            lps[i] = (rw_ross_lp){lp * stride, 70 + (lp % 3 == 1), lp % 4, lp % 5};
        }
        rw_ross_roster roster;
        cr_assert(rw_ross_roster_build(&roster, lps, LPS, types, RW_LENGTH(types), &error));
        for (uint32_t lp = 0; lp < LPS; lp++) {
            cr_assert_eq(rw_ross_lp_number(&roster, lp * stride), lp);
            cr_assert(roster.rank[lp] == lp % 4 && roster.group[lp] == lp % 5);
            cr_assert_eq(roster.type[lp], lp % 3 == 1);
            cr_assert(stride == 1 || strtoull(roster.names[lp], NULL, 10) == lp * stride);
        }
        cr_assert(json_is_null(json_array_get(roster.type_names, 0)));
        cr_assert_str_eq(json_string_value(json_array_get(roster.type_names, 1)), "router");
        rw_ross_roster_free(&roster);
        lps[1].gid = lps[0].gid;
        cr_assert_not(rw_ross_roster_build(&roster, lps, LPS, types, RW_LENGTH(types), &error));
        rw_ross_roster_free(&roster);
    }
}

Test(ross_settings, a_configuration_fits_only_the_run_that_it_was_made_for) {
    const rw_ross_run run = {"net (torus)", .ranks = 4, .lps = 90, .synch = 3};
    static const struct {
        rw_made_for made_for;
        const char *says; /* NULL where it fits */
    } cases[] = {{{"ross", "net (torus)", 90, 4, false}, NULL},
                 {{"codes", "net", 90, 4, false}, NULL},
                 {{"ross", "", 70, 4, false}, NULL},
                 {{"", "", 0, 0, false}, NULL},
                 {{"rewarp", "net (torus)", 90, 4, false}, "simulator rewarp"},
                 {{"ross", "net (fattree)", 90, 4, false}, "model 'net (fattree)'"},
                 {{"ross", "ne", 90, 4, false}, "model 'ne'"},
                 {{"ross", "net", 70, 4, false}, "70 LPs"},
                 {{"ross", "", 91, 4, false}, "91 LPs"},
                 {{"ross", "net", 90, 2, false}, "--ranks 4"},
                 {{"ross", "net", 90, 4, true}, "for --synch=5"}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        const bool fits = rw_ross_check_made_for(&cases[i].made_for, &run, &error);
        cr_assert(cases[i].says ? !fits && strstr(error.message, cases[i].says) : fits, "%zu", i);
    }
    for (unsigned synch = 1; synch <= 5; synch++) {
        const rw_ross_run other = {"net (torus)", .ranks = 4, .lps = 90, .synch = synch};
        cr_assert_eq(rw_ross_check_made_for(&cases[0].made_for, &other, &error), synch == 3);
    }
}

Test(ross_settings, kps_are_formed_as_the_model_forms_them_unless_the_mapping_has_them) {
    uint32_t to[] = {1, 0, 0, 0, 0, 1, 0, 0}, given[] = {1, 1, 0, 0, 1, 1, 0, 0};
    static const struct {
        uint32_t model[8], groups, expected[8];
    } cases[] = {{{0, 1, 0, 1, 0, 1, 0, 1}, 3, {0, 0, 1, 2, 0, 1, 1, 2}},
                 {{0, 0, 1, 1, 0, 0, 1, 1}, 3, {0, 0, 0, 1, 1, 1, 2, 2}},
                 {{0, 0, 1, 1, 0, 0, 1, 1}, 0, {0, 0, 1, 2, 3, 1, 4, 5}},
                 {{0, 0, 1, 1, 0, 0, 1, 1}, 2, {1, 1, 0, 0, 1, 1, 0, 0}}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        uint32_t rank[] = {0, 0, 0, 0, 1, 1, 1, 1}, group[8];
        rw_ross_roster roster = {8, rank, .group = memcpy(group, cases[i].model, sizeof group)};
        const rw_mapping mapping = {8, 2, to, given, .groups = 2};
        rw_ross_placement placement = {&mapping, 2, cases[i].groups, .model_groups = 2};
        bool changed;
        cr_assert(rw_ross_place(&roster, &placement, &changed, &error) && changed);
        cr_assert_arr_eq(rank, to, sizeof rank);
        cr_assert_arr_eq(group, cases[i].expected, sizeof group, "%zu", i);
        placement.model_groups = placement.groups;
        cr_assert(rw_ross_place(&roster, &placement, &changed, &error) && !changed);
        placement.ranks = 1;
        cr_assert_not(rw_ross_place(&roster, &placement, &changed, &error));
    }
}
