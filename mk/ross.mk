# librewarp-ross, for the ROSS that ROSS_PREFIX names, or else the one last built for, or else the
# one that pkg-config knows. Its one folder that needs ROSS's headers is sims/ross/link; the tests'
# own model is tests/ross.
ROSS_KEPT := $(BUILD)/obj/ross.prefix
ROSS_PC := $(BUILD)/lib/pkgconfig/rewarp-ross.pc
ROSS := $(or $(ROSS_PREFIX),$(shell cat $(ROSS_KEPT) 2>/dev/null), \
	$(shell pkg-config --variable=prefix ross 2>/dev/null | tr -d '"'))

# The compiler's flags, or the reason why there are none.
ifeq ($(filter-out none,$(ROSS)),)
ROSS_ANSWER := no ROSS was named in ROSS_PREFIX or found by pkg-config
else ifneq ($(filter MPI,$(ABSENT))$(if $(MPI.state),,unknown),)
ROSS_ANSWER := it needs the MPI that ROSS was built with; give MPICC
else ifneq ($(filter LIBDW,$(ABSENT)),)
ROSS_ANSWER := it needs libdw, of elfutils
else
ROSS_ANSWER := $(shell scripts/ross.sh flags '$(ROSS)' $(CC) $(MPI.flags) 2>&1)
endif
ROSS_FLAGS := $(if $(filter -isystem,$(firstword $(ROSS_ANSWER))),$(ROSS_ANSWER))

ifeq ($(ROSS_FLAGS),)
$(if $(and $(filter-out none,$(ROSS_PREFIX)),$(MPI.state)), \
	$(error librewarp-ross cannot be built: $(ROSS_ANSWER)))

.PHONY: without-ross
all: without-ross
without-ross:
	@rm -f $(ROSS_PC)
	$(info Built without librewarp-ross: $(ROSS_ANSWER).)
else
ROSS_OBJECTS := $(call objects,$(ROSS_SOURCES))
export REWARP_ROSS_PREFIX := $(ROSS)

all: $(ROSS_PC)
E2E_NEEDS += $(BUILD)/tests/ross-model $(BUILD)/tests/ross-model-plain
E2E_NEEDS += $(BUILD)/tests/ross-varied $(BUILD)/tests/ross-varied-plain
E2E_NEEDS += $(addprefix $(BUILD)/tests/ross-,quirks quirks-plain quirks-shared reversals)

$(ROSS_OBJECTS) $(ROSS_SOURCES:%.c=$(BUILD)/lint/%.ok): RW_CPPFLAGS += $(ROSS_FLAGS)
$(ROSS_OBJECTS): $(BUILD)/obj/ross.flags

# Changes with the ROSS that is built for, so that no object is left from another.
.PHONY: ross-changed
$(BUILD)/obj/ross.flags: ross-changed
	@mkdir -p $(@D)
	@echo '$(ROSS)' >$(ROSS_KEPT)
	@echo '#include <ross.h>' | $(CC) $(RW_CPPFLAGS) $(ROSS_FLAGS) -E -dD - | cksum >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(BUILD)/obj/librewarp-ross.o: $(ROSS_OBJECTS) $(CORE)
	$(Q)$(LD) -r -d -o $@ $^
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='__wrap_*' $@

$(ROSS_PC): $(BUILD)/lib/librewarp-ross.a scripts/ross.sh
	@mkdir -p $(@D)
	$(Q)VERSION=$(VERSION) scripts/ross.sh pkg-config '$(ROSS)' '$(abspath $(BUILD)/lib)' \
		'-Wl,--push-state,--as-needed $(RW_LIBS) -Wl,--pop-state -fopenmp -pthread -ldl' >$@

ROSS_PKG_CONFIG := PKG_CONFIG_PATH=$(dir $(ROSS_PC)) pkg-config rewarp-ross
$(BUILD)/obj/tests/ross/%.o $(BUILD)/lint/tests/ross/%.ok: RW_CPPFLAGS += $(ROSS_FLAGS)
$(call objects,$(wildcard tests/ross/*.c)): $(BUILD)/obj/ross.flags
$(BUILD)/obj/tests/ross/%.o: private RW_CFLAGS += -g

$(BUILD)/tests/ross-%: $(BUILD)/obj/tests/ross/%.o $(ROSS_PC)
	$(call link,$$($(ROSS_PKG_CONFIG) --libs))

$(BUILD)/tests/ross-%-plain: $(BUILD)/obj/tests/ross/%.o $(ROSS_PC)
	$(call link,$$($(ROSS_PKG_CONFIG) --variable=ross_library))

# A model that sends its events from a shared library.
$(BUILD)/tests/libsender.so: $(BUILD)/obj/tests/ross/sender.o
	$(call link,-shared)

$(BUILD)/obj/tests/ross/quirks-shared.o: $(BUILD)/obj/tests/ross/quirks.o
	$(Q)$(OBJCOPY) --redefine-sym tw_event_send=send_from_library $< $@

$(BUILD)/tests/ross-quirks-shared: $(BUILD)/tests/libsender.so
$(BUILD)/tests/ross-quirks-shared: private RW_LIBS += -rdynamic $(abspath $(BUILD))/tests/libsender.so
endif
