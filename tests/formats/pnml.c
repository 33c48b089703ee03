/* The PNML reader: other tools' files, each dialect's spelling, and what it must refuse. */
#include "formats/pnml/pnml.h"

#include "common/random.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

static const rw_pnml_defaults defaults = {.rate = 3};

static bool parse(const char *body, rw_net *net, rw_error *error) {
    char text[4096];
    snprintf(text, sizeof text, "<pnml><net id='n'>\n%s</net></pnml>", body);
    return rw_pnml_parse(text, "net.pnml", &defaults, net, NULL, error);
}

static rw_net net_of(const char *body) {
    rw_net net;
    rw_error error;
    cr_assert(parse(body, &net, &error), "%s", error.message);
    return net;
}

static double fact(const json_t *facts, const char *key) {
    return json_number_value(json_object_get(facts, key));
}

static void check_timing(const rw_net_transition *transition, const json_t *facts) {
    static const char *const names[] = {"",        "deterministic", "exponential",
                                        "uniform", "normal",        "lognormal"};
    const rw_net_timing *timing = &transition->timing;
    const json_t *timed = json_object_get(json_object_get(facts, "timed"), transition->id);
    const json_t *immediate = json_object_get(json_object_get(facts, "immediate"), transition->id);
    const json_t *parameters = json_object_get(timed, "parameters");
    cr_assert_eq(timing->defaulted, !timed && !immediate);
    cr_assert_eq(timing->distribution == RW_NET_IMMEDIATE, immediate != NULL);
    if (immediate)
        cr_assert_eq(timing->weight, fact(immediate, "weight"));
    if (!timed)
        return;
    cr_assert_str_eq(names[timing->distribution],
                     json_string_value(json_object_get(timed, "distribution")));
    cr_assert_eq(timing->a, parameters ? json_number_value(json_array_get(parameters, 0))
                                       : fact(timed, "rate"));
    cr_assert_eq(timing->b, json_number_value(json_array_get(parameters, 1)));
}

static void check_net(const rw_net *net, const json_t *facts) {
    cr_assert_eq(net->place_count, fact(facts, "places"));
    cr_assert_eq(net->transition_count, fact(facts, "transitions"));
    cr_assert_eq(net->arc_count, fact(facts, "arcs"));
    double inhibitors = 0, weights = 0;
    for (size_t i = 0; i < net->arc_count; i++)
        if (net->arcs[i].kind == RW_NET_INHIBITOR)
            inhibitors++;
        else
            weights += net->arcs[i].weight;
    cr_assert_eq(inhibitors, fact(facts, "inhibitor_arcs"));
    cr_assert_eq(weights, fact(facts, "normal_arc_weight_sum"));
    const json_t *marking = json_object_get(facts, "initial_marking");
    for (size_t i = 0; i < net->place_count; i++)
        cr_assert_eq(net->places[i].tokens, fact(marking, net->places[i].id));
    for (size_t i = 0; i < net->transition_count; i++)
        check_timing(&net->transitions[i], facts);
}

Test(pnml, reads_other_tools_files) {
    json_t *all = json_load_file("../shared/pnml/expected.json", 0, NULL), *facts;
    if (!all)
        cr_skip_test("../shared is absent");
    const char *name;
    json_object_foreach(all, name, facts) {
        char path[256];
        snprintf(path, sizeof path, "../shared/pnml/%s", name);
        rw_error error;
        rw_net net;
        char *text = rw_pnml_load(path, NULL, &error);
        cr_assert(text, "%s", error.message);
        const bool accepted = rw_pnml_parse(text, path, &defaults, &net, NULL, &error);
        cr_assert_eq(accepted, json_is_true(json_object_get(facts, "accept")), "%s", name);
        if (accepted)
            check_net(&net, facts);
        rw_net_free(&net);
        free(text);
    }
    json_decref(all);
}

#define PROM(type, parameters)                                                                     \
    "<toolspecific tool='StochasticPetriNet'><property key='distributionType'>" type               \
    "</property><property key='distributionParameters'>" parameters "</property></toolspecific>"
#define POLICY(name)                                                                               \
    "<toolspecific tool='StochasticPetriNet'><property key='executionPolicy'>" name                \
    "</property></toolspecific>"
#define DOT "<value><token/></value>"
#define ITEM(value, copies) "<item>" value "<multiplicity>" copies "</multiplicity></item>"
#define INHIBITOR(term, condition)                                                                 \
    "<inscription><inhibitor><annotation>" term "</annotation><condition><expression>" condition   \
    "</expression></condition></inhibitor></inscription>"
#define TRANSITION(labels) "<transition id='t'>" labels "</transition>"
#define PLACE(marking) "<place id='p'><initialMarking>" marking "</initialMarking></place>"

Test(pnml, reads_each_dialect_of_timing) {
    static const struct {
        const char *body;
        rw_net_distribution distribution;
        double a, b;
    } cases[] = {
        {TRANSITION(""), RW_NET_EXPONENTIAL, 3, 0},
        {TRANSITION("<rate><value>2,5</value></rate>"), RW_NET_EXPONENTIAL, 2.5, 0},
        {TRANSITION("<rate>0,125</rate><timed> TRUE </timed>"), RW_NET_EXPONENTIAL, 0.125, 0},
        {TRANSITION("<rate>mu</rate>") "<definition id='mu' expression='7'/>", RW_NET_EXPONENTIAL,
         7, 0},
        {POLICY("race (enabling memory)") TRANSITION(PROM("EXPONENTIAL", "4")), RW_NET_EXPONENTIAL,
         0.25, 0},
        {TRANSITION(PROM("uniform", "1,5; 2")), RW_NET_UNIFORM, 1.5, 2},
        {TRANSITION(PROM("UNDEFINED", "")), RW_NET_EXPONENTIAL, 3, 0},
        {TRANSITION(PROM("DETERMINISTIC", "0")), RW_NET_IMMEDIATE, 0, 0},
        {TRANSITION("<delay><interval><cn>1</cn><cn>4</cn></interval></delay>"), RW_NET_UNIFORM, 1,
         4},
        {TRANSITION("<delay><interval><cn>2</cn><ci>infty</ci></interval></delay>"),
         RW_NET_EXPONENTIAL, 3, 2},
    };
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_net net = net_of(cases[i].body);
        const rw_net_timing *timing = &net.transitions[0].timing;
        cr_expect(timing->distribution == cases[i].distribution && timing->a == cases[i].a &&
                      timing->b == cases[i].b,
                  "%s", cases[i].body);
        rw_net_free(&net);
    }
}

Test(pnml, reads_each_spelling_of_a_marking) {
    static const char *const bodies[] = {
        PLACE("<text>12</text>"),
        PLACE("<value>Default,12</value>"),
        PLACE("Default,0, Red,12"),
        PLACE("<text>\n\xc2\xa0 12.0 </text>"),
        PLACE("<![CDATA[12]]>"),
        "<place id='p' initialMarking='12'/>",
        PLACE("<multiset>" ITEM(DOT, "12") "</multiset>"),
        PLACE("<graphics/><toolspecific "
              "tool='org.pnml.tool'><tokengraphics/></toolspecific><text>12</text>"),
    };
    for (size_t i = 0; i < RW_LENGTH(bodies); i++) {
        rw_net net = net_of(bodies[i]);
        cr_expect_eq(net.places[0].tokens, 12, "%s", bodies[i]);
        rw_net_free(&net);
    }
}

#define ARC(rest) PLACE("") TRANSITION("") "<arc source='p' target='t' " rest
#define OWN(name, rest) PLACE("") TRANSITION("") "<" name " source='p' target='t' " rest "/>"

Test(pnml, reads_each_spelling_of_an_arc) {
    static const struct {
        const char *body;
        rw_net_arc_kind kind;
        uint32_t weight;
    } cases[] = {
        {ARC("type='timed' inscription='[0,inf)' weight='3' nameOffsetX='0'/>"), RW_NET_INPUT, 3},
        {ARC("type='transport' inscription='[0, inf):2'/>"), RW_NET_INPUT, 1},
        {ARC("type='tapnInhibitor' inscription='[0,inf)' weight='2'/>"), RW_NET_INHIBITOR, 2},
        {ARC("type='normal'><arctype><text>inhibitor</text></arctype></arc>"), RW_NET_INHIBITOR, 1},
        {ARC("isInhibitor='true'/>"), RW_NET_INHIBITOR, 1},
        {ARC("inhibitor='false'/>"), RW_NET_INPUT, 1},
        {ARC("kind='read-arc'/>"), RW_NET_TEST, 1},
        {ARC("><inhibitor/></arc>"), RW_NET_INHIBITOR, 1},
        {ARC("><toolspecific tool='x'><type>inhibitor</type></toolspecific></arc>"),
         RW_NET_INHIBITOR, 1},
        {ARC("><toolspecific tool='x'><readArc/></toolspecific></arc>"), RW_NET_TEST, 1},
        {ARC("><toolspecific tool='x'><colour>red</colour></toolspecific></arc>"), RW_NET_INPUT, 1},
        {ARC("><toolspecific tool='WoPeD'><probability>1.0</probability></toolspecific></arc>"),
         RW_NET_INPUT, 1},
        {ARC("><inscription><variable>x</variable></inscription></arc>"), RW_NET_INPUT, 1},
        {ARC("><inscription><test><multiarc>" DOT DOT "</multiarc></test></inscription></arc>"),
         RW_NET_TEST, 2},
        {ARC(">" INHIBITOR(DOT, "True") "</arc>"), RW_NET_INHIBITOR, 1},
        {OWN("inputArc", "inscription='[0,inf)' weight='4'"), RW_NET_INPUT, 4},
        {OWN("inhibitorArc", ""), RW_NET_INHIBITOR, 1},
        {OWN("readArc", "inscription='2'"), RW_NET_TEST, 2},
    };
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_net net = net_of(cases[i].body);
        cr_assert_eq(net.arc_count, 1, "%s", cases[i].body);
        cr_expect(net.arcs[0].kind == cases[i].kind && net.arcs[0].weight == cases[i].weight, "%s",
                  cases[i].body);
        rw_net_free(&net);
    }
    rw_net net = net_of(PLACE("") TRANSITION("") "<place id='q'/><transportArc source='p' "
                                                 "transition='t' target='q' weight='2'/>");
    cr_assert(net.arc_count == 2 && net.arcs[0].kind == RW_NET_INPUT);
    cr_assert(net.arcs[1].kind == RW_NET_OUTPUT && net.arcs[1].place == 1);
    rw_net_free(&net);
}

Test(pnml, refuses_with_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {PLACE("") "<arc id='a' source='p' target='x'/>", "arc 'a': it dangles: its target 'x'"},
        {PLACE("") "<arc source='p'/>", "it has no target"},
        {PLACE("") "<arc source='p' target='p'/>", "joins two places"},
        {PLACE("") PLACE(""), "the same id"},
        {"<place/>", "no id"},
        {PLACE("-1"), "whole number"},
        {PLACE("1.5"), "whole number"},
        {PLACE("1,000"), "whole number"},
        {PLACE("1.000"), "whole number"},
        {PLACE("1e10"), "whole number"},
        {PLACE("Default,1,Red,2"), "coloured net"},
        {"<place id='p'><hlinitialMarking/></place>", "coloured net"},
        {"<place id='p' initialMarking='2' capacity='1'/>", "exceed its capacity"},
        {TRANSITION("<rate>1,500</rate>"), "decimals or thousands"},
        {TRANSITION("<rate>#(P0)*2</rate>"), "expressions are not supported"},
        {TRANSITION("<rate>-1</rate>"), "must not be negative"},
        {TRANSITION("<timed>perhaps</timed>"), "true or false"},
        {TRANSITION(PROM("UNIFORM", "3;1")), "the lower comes first"},
        {TRANSITION(PROM("UNIFORM", "3")), "two parameters"},
        {TRANSITION(PROM("HISTOGRAM", "3")), "HISTOGRAM is not supported"},
        {PLACE("") TRANSITION("") "<arc source='p' target='t' type='reset'/>", "type 'reset'"},
        {TRANSITION("") "<referencePlace id='r' ref='r'/><arc source='r' target='t'/>", "circle"},
        {OWN("resetArc", ""), "type 'resetArc'"},
        {OWN("link", ""), "type 'link'"},
        {OWN("inputArc", "inscription='[2,5]'"), "age of tokens"},
        {"<place id='p' invariant='&lt;= 5'/>", "age of tokens"},
        {ARC("negated='true'/>"), "mark 'negated'"},
        {ARC("><toolspecific tool='x'><reset/></toolspecific></arc>"), "type 'reset'"},
        {ARC("><toolspecific tool='x' mode='inhibitor'/></arc>"), "mark 'mode'"},
        {ARC("type='test' inhibitor='true'/>"), "marked both"},
        {ARC("inscription='2' weight='3'/>"), "weights 2 and 3"},
        {PLACE(
             "<multiset>" ITEM("<value><object type='int'>1</object></value>", "1") "</multiset>"),
         "coloured net"},
        {"<place id='p'><type domain='instance'/></place>", "coloured net"},
        {ARC(">" INHIBITOR("<variable>x</variable>", "x == 1") "</arc>"), "coloured net"},
        {ARC("><inscription><flush>x</flush></inscription></arc>"), "'flush'"},
        {ARC("><inscription><expression>2*n</expression></inscription></arc>"), "coloured net"},
        {ARC("><toolspecific tool='WoPeD'><probability>0.3</probability></toolspecific></arc>"),
         "'probability'"},
        {ARC("enabled='false'/>"), "'enabled'"},
        {TRANSITION("<guard><expression>False</expression></guard>"), "coloured net"},
        {"<transition id='t' guard='x &gt; 1'/>", "'guard'"},
        {"<transition id='t' urgent='true'/>", "'urgent'"},
        {"<transition id='t' delay='3'/>", "needs an interval"},
        {TRANSITION("<toolspecific tool='WoPeD'><time>5</time></toolspecific>"), "'time'"},
        {TRANSITION("<rate>1</rate><rate>2</rate>"), "more than once"},
        {TRANSITION("<rate>1</rate>" PROM("DETERMINISTIC", "2")), "several tools"},
        {TRANSITION(PROM("EXPONENTIAL", "4")), "--exponential"},

        {PLACE("") "<referencePlace id='r' ref='p' initialMarking='2'/>", "'initialMarking'"},
        {"<place id='p'>3</place>", "bare text"},
        {"<place id='p'>", "not well-formed"},
    };
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_net net;
        rw_error error;
        cr_assert_not(parse(cases[i][0], &net, &error), "%s", cases[i][0]);
        cr_expect(strstr(error.message, "net.pnml: line 2: ") && strstr(error.message, cases[i][1]),
                  "%s", error.message);
    }
}

Test(pnml, reads_pm4pys_parameters_once_told) {
    static const char text[] =
        "<pnml><net><transition id='t'><toolspecific tool='StochasticPetriNet' "
        "version='0.2'><property key='distributionType'>UNIFORM</property><property "
        "key='distributionParameters'>2;3</property><property "
        "key='invisible'>false</property></toolspecific></transition></net></pnml>";
    rw_net net;
    rw_error error;
    cr_assert_not(rw_pnml_parse(text, "f", &defaults, &net, NULL, &error));
    cr_assert(strstr(error.message, "--exponential rate for pm4py"));
    for (rw_pnml_exponential tool = RW_PNML_MEAN; tool <= RW_PNML_RATE; tool++) {
        cr_assert(
            rw_pnml_parse(text, "f", &(rw_pnml_defaults){.exponential = tool}, &net, NULL, &error));
        cr_assert_eq(net.transitions[0].timing.b, tool == RW_PNML_RATE ? 5 : 3);
        rw_net_free(&net);
    }
}

/* The strange element or attribute is put at each tag of a net that has every dialect. */
Test(pnml, refuses_the_unknown_wherever_it_could_matter) {
    rw_error error;
    char *whole = rw_pnml_load("tests/data/nets/dialects.pnml", NULL, &error);
    int tried = 0;
    for (const char *tag = strstr(whole, "<pnml"); tag; tag = strchr(tag + 1, '<')) {
        if (strncmp(tag, "<name>", 6) == 0)
            tag = strstr(tag, "</name>");
        const char *end = strchr(tag, '>');
        if (tag[1] == '/' || !strncmp(tag, "<definition", 11))
            continue;
        const bool empty = end[-1] == '/';
        for (int as_element = 0; as_element <= !empty; as_element++, tried++) {
            const int at = (int)(end - whole) + (as_element ? 1 : -empty);
            char *text;
            rw_net net;
            cr_assert(asprintf(&text, "%.*s%s%s", at, whole,
                               as_element ? "<strange/>" : " strange='2'", whole + at) > 0);
            cr_expect_not(rw_pnml_parse(text, "f", &defaults, &net, NULL, &error), "%d %.40s",
                          as_element, tag);
            free(text);
        }
    }
    cr_assert_gt(tried, 80);
    free(whole);
}

Test(pnml, refuses_what_is_no_net) {
    static const char *const cases[][2] = {
        {"\n\nplace p", "line 3: this is not PNML"},
        {"<html/>", "no <net>"},
        {"<pnml><net/></pnml>", "no places"},
        {"<pnml><net/><net/></pnml>", "2 nets"},
        {"<net>" POLICY("global preselection") "</net>", "execution policy"},
        {"<!DOCTYPE pnml [<!ENTITY a 'b'>]><pnml><net><place id='&a;'/></net></pnml>", "entities"},
    };
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_net net;
        rw_error error;
        cr_assert_not(rw_pnml_parse(cases[i][0], "f", &defaults, &net, NULL, &error));
        cr_expect(strstr(error.message, cases[i][1]), "%s", error.message);
    }
}

Test(pnml, a_damaged_file_gives_a_sound_net_or_one_line) {
    rw_error error;
    char *whole = rw_pnml_load("examples/model/workshop.pnml", NULL, &error);
    cr_assert(whole, "%s", error.message);
    const uint32_t length = (uint32_t)strlen(whole);
    rw_random random = rw_random_seed(1, 0);
    int accepted = 0;
    for (int round = 0; round < 1000; round++) {
        char *text = strdup(whole);
        text[rw_random_below(&random, length)] = whole[rw_random_below(&random, length + 1)];
        rw_net net;
        if (rw_pnml_parse(text, "f", &defaults, &net, NULL, &error))
            accepted++;
        else if (strncmp(error.message, "f: line ", 8) != 0)
            cr_assert_fail("%s", error.message);
        for (size_t i = 0; i < net.arc_count; i++)
            if (net.arcs[i].place >= net.place_count ||
                net.arcs[i].transition >= net.transition_count)
                cr_assert_fail("round %d", round);
        rw_net_free(&net);
        free(text);
    }
    cr_assert(accepted > 0 && accepted < 1000);
    free(whole);
}
