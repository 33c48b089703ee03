# The Time Warp kernel for a cluster that SimGrid simulates. Only the files that call MPI are
# compiled again, against SimGrid's mpi.h.
SMPI := $(BUILD)/smpi/rewarp-smpi
SMPI_OWN := $(wildcard tests/smpi/*.c)
SMPI_SOURCES := $(SMPI_OWN) common/cluster.c record/cluster.c sims/timewarp/kernel/transport.c
SMPI_WRAPS = $(shell sed -n 's/^RW_WRAPPED(\(.*\));/-Wl,--wrap=\1/p' $(SMPI_OWN))

## smpi       build the Time Warp kernel for a simulated cluster; tests/smpi/run.sh starts it
.PHONY: smpi smpi-present
smpi: $(SMPI)

smpi-present:
	@scripts/packages.sh check smpi

$(BUILD)/obj/smpi/%.o: %.c mk/config.mk $(FOUND) | smpi-present
	@mkdir -p $(@D)
	@echo "  cc   $< (SMPI)"
	$(Q)$(CC) -isystem $(dir $(shell command -v smpicc))../include/smpi $(RW_CPPFLAGS) \
		$(RW_CFLAGS) $(WARNINGS) -MMD -MP -c -o $@ $<

$(SMPI): $(SMPI_SOURCES:%.c=$(BUILD)/obj/smpi/%.o) $(CORE)
$(SMPI): private RW_LIBS := -lsimgrid $(filter-out $(filter -lmpi%,$(MPI.libraries)),$(RW_LIBS))
$(SMPI):
	$(call link,-shared -z defs $(SMPI_WRAPS))

# ASan cannot follow SimGrid's coroutines.
ifndef SANITIZE
E2E_NEEDS += $(if $(shell command -v smpirun),$(SMPI))
endif

# For tests/validate/speedup.py: what a ROSS model that is built with smpicc links, with
# librewarp-ross and without it. Each file of flags goes before the libROSS.a that smpicc built.
ifdef ROSS_FLAGS
SMPI_ROSS_COSTS := $(patsubst %.c,$(BUILD)/obj/smpi/%.o,$(wildcard tests/smpi/ross/*.c))
SMPI_ROSS_OBJECTS := $(patsubst %.c,$(BUILD)/obj/smpi/%.o,$(ROSS_SOURCES) common/cluster.c record/cluster.c)
SMPI_ROSS_LIBS = -Wl,-Bsymbolic,--wrap=tw_pre_run_lps,--wrap=clock_gettime $(abspath $(SMPI_ROSS_COSTS) $(CORE)) \
	-Wl,--as-needed $(filter-out -lmpi%,$(RW_LIBS)) -fopenmp -ldl

## smpi-ross  write build/smpi/ross.flags and ross-plain.flags, which link a ROSS model for it
.PHONY: smpi-ross
smpi-ross: $(SMPI_ROSS_COSTS) $(SMPI_ROSS_OBJECTS) $(CORE)
	@mkdir -p $(BUILD)/smpi
	$(Q)echo $(SMPI_ROSS_LIBS) >$(BUILD)/smpi/ross-plain.flags
	$(Q)echo $$(nm -g --defined-only $(SMPI_ROSS_OBJECTS) | sed -n 's/.* __wrap_\(.*\)/-Wl,--wrap=\1,-u,\1/p') \
		$(abspath $(SMPI_ROSS_OBJECTS)) $(SMPI_ROSS_LIBS) >$(BUILD)/smpi/ross.flags

$(SMPI_ROSS_COSTS) $(SMPI_ROSS_OBJECTS) $(BUILD)/lint/tests/smpi/ross/costs.ok: RW_CPPFLAGS += $(ROSS_FLAGS)
endif
