/* Source lines and names of members, from DWARF. */
#include "sims/ross/link/symbols.h"

#include "common/text.h"

#include <dwarf.h>
#include <inttypes.h>
#include <string.h>

enum { MOST_SCOPES = 64, MOST_TAIL_CALLS = 4 };

/* A function, and the blocks and inlined calls within it that hold an address, from the outside in.
 */
typedef struct {
    Dwarf_Die unit, scope[MOST_SCOPES];
    Dwarf_Addr bias;
    int count;
} scopes;

static bool find_child(Dwarf_Die *parent, Dwarf_Addr at, Dwarf_Die *child) {
    for (int end = dwarf_child(parent, child); !end; end = dwarf_siblingof(child, child)) {
        const int tag = dwarf_tag(child);
        Dwarf_Die inner;
        if (tag == DW_TAG_namespace && find_child(child, at, &inner)) {
            *child = inner;
            return true;
        }
        if ((tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine ||
             tag == DW_TAG_lexical_block) &&
            dwarf_haspc(child, at) > 0)
            return true;
    }
    return false;
}

/* It walks the units, since clang writes no index of their addresses. */
static bool find_scopes(Dwfl *symbols, uintptr_t address, scopes *found) {
    Dwarf *all = dwfl_module_getdwarf(dwfl_addrmodule(symbols, address), &found->bias);
    found->count = 0;
    for (Dwarf_CU *unit = NULL;
         all && !found->count &&
         !dwarf_get_units(all, unit, &unit, NULL, NULL, &found->unit, NULL);) {
        if (dwarf_haspc(&found->unit, address - found->bias) <= 0)
            continue;
        for (Dwarf_Die *outer = &found->unit;
             found->count < MOST_SCOPES &&
             find_child(outer, address - found->bias, &found->scope[found->count]);)
            outer = &found->scope[found->count++];
    }
    return found->count > 0;
}

static Dwarf_Word number_in(Dwarf_Die *die, unsigned name) {
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    dwarf_formudata(dwarf_attr(die, name, &attribute), &number);
    return number;
}

static bool follow(Dwarf_Die *die, unsigned name, Dwarf_Die *target) {
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(die, name, &attribute), target) != NULL;
}

static void set_place(rw_source_line *line, const char *file, Dwarf_Word number) {
    const size_t length = file ? strlen(file) : 0, room = sizeof line->file - 1;
    snprintf(line->file, sizeof line->file, "%s",
             file ? file + (length > room ? length - room : 0) : "");
    line->line = (uint32_t)number;
}

/* A stripped program leaves only the address. */
static rw_source_line function_alone(Dwfl *symbols, uintptr_t address) {
    rw_source_line line = {0};
    if (!rw_symbols_function(symbols, address, line.function))
        snprintf(line.function, sizeof line.function, "%#" PRIxPTR,
                 rw_symbols_offset(symbols, address));
    return line;
}

static rw_source_line line_at(Dwfl *symbols, uintptr_t address, const char *const *callees) {
    scopes in;
    if (!find_scopes(symbols, address, &in))
        return function_alone(symbols, address);
    rw_source_line line = {0};
    Dwarf_Line *row = dwarf_getsrc_die(&in.unit, address - in.bias);
    int number = 0;
    dwarf_lineno(row, &number);
    set_place(&line, dwarf_linesrc(row, NULL, NULL), (Dwarf_Word)number);
    Dwarf_Files *files = NULL;
    dwarf_getsrcfiles(&in.unit, &files, NULL);
    for (int i = in.count - 1; i >= 0 && !*line.function; i--) {
        Dwarf_Die *scope = &in.scope[i];
        const char *name = dwarf_diename(scope);
        if (i > 0 && rw_name_begins_with(name, callees))
            set_place(&line, dwarf_filesrc(files, number_in(scope, DW_AT_call_file), NULL, NULL),
                      number_in(scope, DW_AT_call_line));
        else if (name)
            snprintf(line.function, sizeof line.function, "%s", name);
    }
    return line;
}

typedef struct {
    Dwfl *symbols;
    const char *const *callees;
    rw_source_line line;
    bool several;
} tail_calls;

static void search_function(tail_calls *calls, uintptr_t function, int depth);

static uintptr_t address_of_call(Dwarf_Die *call) {
    Dwarf_Attribute attribute;
    Dwarf_Addr at = 0;
    if (dwarf_formaddr(dwarf_attr(call, DW_AT_call_pc, &attribute), &at) == 0)
        return at;
    if (dwarf_formaddr(dwarf_attr(call, DW_AT_call_return_pc, &attribute), &at) != 0)
        dwarf_lowpc(call, &at);
    return at - 1;
}

static void take_tail_call(tail_calls *calls, Dwarf_Die *call, Dwarf_Addr bias, int depth) {
    Dwarf_Die callee;
    Dwarf_Addr start, base, end;
    if (!follow(call, DW_AT_call_origin, &callee) && !follow(call, DW_AT_abstract_origin, &callee))
        return;
    if (rw_name_begins_with(dwarf_diename(&callee), calls->callees)) {
        const rw_source_line line =
            line_at(calls->symbols, address_of_call(call) + bias, calls->callees);
        calls->several |= calls->line.line && calls->line.line != line.line;
        calls->line = line;
    } else if (depth < MOST_TAIL_CALLS && dwarf_ranges(&callee, 0, &base, &start, &end) > 0) {
        search_function(calls, start + bias, depth + 1);
    }
}

static void search_scope(tail_calls *calls, Dwarf_Die *scope, Dwarf_Addr bias, int depth) {
    Dwarf_Die child;
    for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child))
        if (dwarf_hasattr(&child, DW_AT_call_tail_call) ||
            dwarf_hasattr(&child, DW_AT_GNU_tail_call))
            take_tail_call(calls, &child, bias, depth);
        else
            search_scope(calls, &child, bias, depth);
}

static void search_function(tail_calls *calls, uintptr_t function, int depth) {
    scopes in;
    if (find_scopes(calls->symbols, function, &in))
        search_scope(calls, &in.scope[0], in.bias, depth);
}

/* What the call before `address` calls, where the processor's instruction says; else `indirect`. */
static uintptr_t callee_of(Dwfl *symbols, uintptr_t address, uintptr_t indirect) {
    const unsigned char *after =
        (const unsigned char *)address; /* NOLINT(performance-no-int-to-ptr) */
    int32_t word;
    memcpy(&word, after - sizeof word, sizeof word);
#if defined(__x86_64__)
    const uintptr_t callee = address + (uintptr_t)(intptr_t)word;
    const bool direct =
        after[-5] == 0xe8 && dwfl_addrmodule(symbols, callee) == dwfl_addrmodule(symbols, address);
    return direct ? callee : after[-6] == 0xff && after[-5] == 0x15 ? 0 : indirect; /* -fno-plt */
#elif defined(__aarch64__)
    (void)symbols;
    const int32_t words = (int32_t)((uint32_t)word << 6) / 64;
    return (uint32_t)word >> 26 == 0x25 ? address - 4 + (uintptr_t)(4 * (intptr_t)words) : indirect;
#else
    (void)symbols, (void)indirect;
    return 0;
#endif
}

rw_source_line rw_line_of_call(Dwfl *symbols, uintptr_t address, uintptr_t indirect,
                               const char *const *callees) {
    const uintptr_t callee = callee_of(symbols, address, indirect);
    char name[RW_SYMBOL_TEXT];
    const bool is_known = rw_symbols_function(symbols, callee, name);
    if (!callee || (callee != indirect && (!is_known || rw_name_begins_with(name, callees))))
        return line_at(symbols, address - 1, callees);
    tail_calls calls = {symbols, .callees = callees};
    search_function(&calls, callee, 0);
    return calls.line.line && !calls.several ? calls.line : function_alone(symbols, callee);
}

rw_source_line rw_line_of_function(Dwfl *symbols, uintptr_t function) {
    rw_source_line line = function_alone(symbols, function);
    scopes in;
    int number;
    if (find_scopes(symbols, function, &in) && dwarf_decl_line(&in.scope[0], &number) == 0)
        set_place(&line, dwarf_decl_file(&in.scope[0]), (Dwarf_Word)number);
    return line;
}

static bool type_of(Dwarf_Die *die, Dwarf_Die *type) {
    return follow(die, DW_AT_type, type) && dwarf_peel_type(type, type) == 0;
}

static void append_member(Dwarf_Die *structure, size_t offset, char name[RW_SYMBOL_TEXT]) {
    Dwarf_Die member, type;
    for (int end = dwarf_child(structure, &member); !end; end = dwarf_siblingof(&member, &member)) {
        const Dwarf_Word start = number_in(&member, DW_AT_data_member_location);
        Dwarf_Word size;
        if (dwarf_tag(&member) != DW_TAG_member ||
            !dwarf_hasattr(&member, DW_AT_data_member_location) || !type_of(&member, &type) ||
            dwarf_aggregate_size(&type, &size) != 0 || offset < start || offset >= start + size)
            continue;
        if (dwarf_diename(&member))
            rw_append(name, RW_SYMBOL_TEXT, "%s%s", *name ? "." : "", dwarf_diename(&member));
        append_member(&type, offset - start, name);
        return;
    }
}

void rw_name_member(Dwfl *symbols, uintptr_t function, size_t offset, char name[RW_SYMBOL_TEXT]) {
    *name = '\0';
    scopes in;
    Dwarf_Die parameter, pointer, structure;
    if (!find_scopes(symbols, function, &in))
        return;
    int end = dwarf_child(&in.scope[0], &parameter);
    while (!end && dwarf_tag(&parameter) != DW_TAG_formal_parameter)
        end = dwarf_siblingof(&parameter, &parameter);
    if (!end && type_of(&parameter, &pointer) && type_of(&pointer, &structure))
        append_member(&structure, offset, name);
}
