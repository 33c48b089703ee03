/* The one recommendation, in JSON and in words. */
#ifndef RW_REPLAY_OUTPUT_RECOMMENDATION_H
#define RW_REPLAY_OUTPUT_RECOMMENDATION_H

#include "replay/search/advice.h"

/* What advice calls a configuration file that the user has not named. */
#define RW_USUAL_CONFIG "best.json"

enum { RW_ADVICE_TEXT = 2048 };

/* The line to copy: what to add to the run's command. Empty where the run is to stay as it is.
 * These return `buffer`. */
const char *rw_recommended_line(const rw_advice *advice, const char *config_path,
                                char buffer[RW_ADVICE_TEXT]);

/* `config_path` is NULL where no file was written. */
const char *rw_say_recommendation(const rw_advice *advice, const char *config_path,
                                  char buffer[RW_ADVICE_TEXT]);

/* As shares of the baseline's run time. */
rw_range rw_recommended_gain(const rw_advice *advice);

/* The caller owns the reference. */
json_t *rw_recommendation_json(const rw_advice *advice);

/* The field `recommendation`, and the sentence `advice`. */
void rw_show_recommendation(rw_output *output, const rw_advice *advice, const char *config_path);

/* A change's key in JSON, and its value in a setting. */
const char *rw_change_name(rw_change_kind kind);
const char *rw_change_value(rw_change_kind kind, const rw_estimate *setting,
                            char buffer[RW_SETTING_TEXT]);

/* A replayed setting as its simulator's flags; with a `baseline`, those that differ from it. */
const char *rw_estimate_flags(const rw_estimate *estimate, const rw_estimate *baseline,
                              const rw_platform *platform, char buffer[RW_SETTING_TEXT]);

/* Appends a sentence where an estimate for so many ranks is not of the user's own machine. */
void rw_say_machine(const rw_platform *platform, uint32_t ranks, char *buffer, size_t size);

#endif
