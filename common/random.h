/* Seeded random numbers, which plug-ins get too. */
#ifndef RW_COMMON_RANDOM_H
#define RW_COMMON_RANDOM_H

#include <rewarp/plugin/random.h>

#endif
