/* Names in the running program, from its symbol table and its debug information. Where it lacks
 * those, or `symbols` is NULL, nothing is found. */
#ifndef RW_SIMS_ROSS_LINK_SYMBOLS_H
#define RW_SIMS_ROSS_LINK_SYMBOLS_H

#include <elfutils/libdwfl.h>
#include <stdbool.h>

enum { RW_SYMBOL_TEXT = 128, RW_MOST_RANGES = 128 };

/* symbols.c, which reads only the symbol table. dwfl_end closes it. */
Dwfl *rw_symbols_open(void);

/* The function around `address`, as its source names it. Returns its start, or 0. */
uintptr_t rw_symbols_function(Dwfl *symbols, uintptr_t address, char name[RW_SYMBOL_TEXT]);

/* From the start of the address's file, and so the same in every process. */
uintptr_t rw_symbols_offset(Dwfl *symbols, uintptr_t address);

/* `prefixes` ends with NULL. */
bool rw_name_begins_with(const char *name, const char *const *prefixes);

typedef struct {
    size_t count;
    uintptr_t from[RW_MOST_RANGES], until[RW_MOST_RANGES];
} rw_code_ranges;

/* The functions of the program itself whose names begin with one of `prefixes`. */
void rw_symbols_find(Dwfl *symbols, const char *const *prefixes, rw_code_ranges *found);
bool rw_code_ranges_hold(const rw_code_ranges *ranges, uintptr_t address);

/* lines.c, which reads the debug information. */
typedef struct {
    char function[RW_SYMBOL_TEXT], file[2 * RW_SYMBOL_TEXT]; /* empty where not known */
    uint32_t line;                                           /* 0 where not known */
} rw_source_line;

/* The line that called one of the functions in `callees`, where that call returns to `address`, or
 * was the last act of the call that does. `indirect` is the function that the second is taken for
 * if it goes through a pointer. */
rw_source_line rw_line_of_call(Dwfl *symbols, uintptr_t address, uintptr_t indirect,
                               const char *const *callees);
rw_source_line rw_line_of_function(Dwfl *symbols, uintptr_t function);

/* The member at `offset` of the structure that is the function's first parameter, like `port.busy`.
 * Leaves `name` empty where that is not known. */
void rw_name_member(Dwfl *symbols, uintptr_t function, size_t offset, char name[RW_SYMBOL_TEXT]);

#endif
