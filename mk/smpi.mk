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
