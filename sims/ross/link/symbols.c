#include "sims/ross/link/symbols.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Of the C++ library, which a program with such names has. */
extern char *demangle(const char *name, char *buffer, size_t *size,
                      int *status) __asm__("__cxa_demangle") __attribute__((weak));

Dwfl *rw_symbols_open(void) {
    /* The standard search would also ask servers for debug information. */
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf,
                                             .find_debuginfo = dwfl_build_id_find_debuginfo};
    Dwfl *symbols = dwfl_begin(&callbacks);
    if (symbols) {
        dwfl_linux_proc_report(symbols, getpid());
        dwfl_report_end(symbols, NULL, NULL);
    }
    return symbols;
}

/* Without parameters, and without the endings of the compiler's copies, like `.part.0`. */
static void plain_name(const char *symbol, char name[RW_SYMBOL_TEXT]) {
    char *whole =
        demangle && strncmp(symbol, "_Z", 2) == 0 ? demangle(symbol, NULL, NULL, NULL) : NULL;
    const char *text = whole ? whole : symbol;
    snprintf(name, RW_SYMBOL_TEXT, "%.*s", (int)(*text ? 1 + strcspn(text + 1, "(.") : 0), text);
    free(whole);
}

/* Without symbols, libdw would return a pointer that it never set. */
static Dwfl_Module *module_at(Dwfl *symbols, uintptr_t address) {
    return symbols ? dwfl_addrmodule(symbols, address) : NULL;
}

uintptr_t rw_symbols_function(Dwfl *symbols, uintptr_t address, char name[RW_SYMBOL_TEXT]) {
    GElf_Off offset = 0;
    GElf_Sym symbol;
    const char *found = dwfl_module_addrinfo(module_at(symbols, address), address, &offset, &symbol,
                                             NULL, NULL, NULL);
    if (found && (GELF_ST_TYPE(symbol.st_info) != STT_FUNC || offset >= symbol.st_size))
        found = NULL;
    plain_name(found ? found : "", name);
    return found ? address - offset : 0;
}

uintptr_t rw_symbols_offset(Dwfl *symbols, uintptr_t address) {
    Dwarf_Addr start = 0;
    dwfl_module_info(module_at(symbols, address), NULL, &start, NULL, NULL, NULL, NULL, NULL);
    return address - start;
}

bool rw_name_begins_with(const char *name, const char *const *prefixes) {
    for (; name && *prefixes; prefixes++)
        if (*name == **prefixes && strncmp(name, *prefixes, strlen(*prefixes)) == 0)
            return true;
    return false;
}

void rw_symbols_find(Dwfl *symbols, const char *const *prefixes, rw_code_ranges *found) {
    Dwfl_Module *program = module_at(symbols, (uintptr_t)rw_symbols_find);
    found->count = 0;
    for (int i = dwfl_module_getsymtab(program) - 1; i > 0 && found->count < RW_MOST_RANGES; i--) {
        GElf_Sym symbol;
        GElf_Addr from;
        const char *name = dwfl_module_getsym_info(program, i, &symbol, &from, NULL, NULL, NULL);
        if (name && strncmp(name, "_Z", 2) == 0) /* C++ puts its length first */
            name += 2 + strspn(name + 2, "L0123456789");
        if (rw_name_begins_with(name, prefixes) && GELF_ST_TYPE(symbol.st_info) == STT_FUNC) {
            found->from[found->count] = from;
            found->until[found->count++] = from + symbol.st_size;
        }
    }
}

bool rw_code_ranges_hold(const rw_code_ranges *ranges, uintptr_t address) {
    for (size_t i = 0; i < ranges->count; i++)
        if (address >= ranges->from[i] && address < ranges->until[i])
            return true;
    return false;
}
