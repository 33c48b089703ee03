# librewarp-ross, which is built only where ROSS_PREFIX names an installed ROSS. Its one folder that
# needs ROSS's headers is sims/ross/link; the tests' own model is tests/ross.
ifdef ROSS_PREFIX
$(if $(filter MPI,$(ABSENT)),$(error librewarp-ross needs the MPI that ROSS was built with; give MPICC))
ROSS_FLAGS := $(shell scripts/ross.sh flags '$(ROSS_PREFIX)')
ifeq ($(ROSS_FLAGS),)
$(error librewarp-ross cannot be built for this ROSS)
endif
ROSS_OBJECTS := $(call objects,$(ROSS_SOURCES))
ROSS_PC := $(BUILD)/lib/pkgconfig/rewarp-ross.pc
export REWARP_ROSS_PREFIX := $(ROSS_PREFIX)

all: $(ROSS_PC)
E2E_NEEDS += $(BUILD)/tests/ross-model $(BUILD)/tests/ross-model-plain $(BUILD)/tests/ross-mapped

$(ROSS_OBJECTS) $(ROSS_SOURCES:%.c=$(BUILD)/lint/%.ok): RW_CPPFLAGS += $(ROSS_FLAGS)
$(ROSS_OBJECTS): $(BUILD)/obj/ross.flags

# Changes with the ROSS that is built for, so that no object is left from another.
.PHONY: ross-changed
$(BUILD)/obj/ross.flags: ross-changed
	@mkdir -p $(@D)
	@scripts/ross.sh check-mpi '$(ROSS_PREFIX)' $(CC) $(MPI.flags)
	@echo '#include <ross.h>' | $(CC) $(RW_CPPFLAGS) $(ROSS_FLAGS) -E -dD - | cksum >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(BUILD)/obj/librewarp-ross.o: $(ROSS_OBJECTS) $(CORE)
	$(Q)$(LD) -r -d -o $@ $^
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='__wrap_*' $@

$(ROSS_PC): $(BUILD)/lib/librewarp-ross.a scripts/ross.sh
	@mkdir -p $(@D)
	$(Q)VERSION=$(VERSION) scripts/ross.sh pkg-config '$(ROSS_PREFIX)' '$(abspath $(BUILD)/lib)' \
		'-Wl,--push-state,--as-needed $(RW_LIBS) -Wl,--pop-state -fopenmp -pthread -ldl' >$@

ROSS_PKG_CONFIG := PKG_CONFIG_PATH=$(dir $(ROSS_PC)) pkg-config rewarp-ross
$(BUILD)/obj/tests/ross/%.o $(BUILD)/lint/tests/ross/%.ok: RW_CPPFLAGS += $(ROSS_FLAGS)
$(BUILD)/obj/tests/ross/model.o $(BUILD)/obj/tests/ross/mapped.o: $(BUILD)/obj/ross.flags

$(BUILD)/tests/ross-model $(BUILD)/tests/ross-mapped: $(BUILD)/tests/ross-%: \
	$(BUILD)/obj/tests/ross/%.o $(ROSS_PC)
	$(call link,$$($(ROSS_PKG_CONFIG) --libs))

$(BUILD)/tests/ross-model-plain: $(BUILD)/obj/tests/ross/model.o $(ROSS_PC)
	$(call link,$$($(ROSS_PKG_CONFIG) --variable=ross_library))
endif
