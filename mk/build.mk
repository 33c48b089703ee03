# The four programs. A part's cli/ folder holds its commands; all other source goes into one
# internal archive, from which each program takes what it calls.
PARTS := $(wildcard common formats record replay analyze sims)
ROSS_SOURCES := $(sort $(wildcard sims/ross/link/*.c))

# For each optional library: the source that needs it, the file that says so in its absence, and
# what the user then loses.
MPI.sources := common/cluster.c record/cluster.c sims/% \
	$(filter-out %/absent.c %/fit.c,$(wildcard replay/probe/*.c))
MPI.absent := common/cluster_absent.c replay/probe/absent.c
MPI.loss := rewarp-sim and librewarp-ross are not built, and rewarp-replay has no --mpi or probe
OTF2.sources := $(filter-out %/about.c %/absent.c %/format.c,$(wildcard formats/otf2/*.c))
OTF2.absent := formats/otf2/absent.c
OTF2.loss := OTF2 archives can be neither read nor written
METIS.sources := replay/search/cut.c
METIS.absent := replay/search/cut_absent.c
METIS.loss := rewarp-replay has no partition, and its tune tries none
LIBDW.loss := librewarp-ross is not built

UNUSED := $(ROSS_SOURCES) $(foreach name,$(OPTIONAL_PACKAGES), \
	$($(name).$(if $(filter $(name),$(ABSENT)),sources,absent)))
SOURCES := $(filter-out $(UNUSED),$(sort $(shell find $(PARTS) -name '*.c')))
CLI_SOURCES := $(filter $(addsuffix /cli/%,$(PARTS)),$(SOURCES))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

CORE := $(BUILD)/obj/libcore.a
TEST_SUPPORT := $(BUILD)/obj/libsupport.a
PROGRAMS := $(addprefix $(BUILD)/bin/rewarp-,convert replay analyze $(if $(filter MPI,$(ABSENT)),,sim))

define link
	@mkdir -p $(@D)
	@echo "  link $@"
	$(Q)$(CC) $(RW_LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(1) $(RW_LIBS)
endef

## all        build the programs into build/bin; installs nothing
.PHONY: all libraries-present all-libraries-present
all: $(PROGRAMS)
	@$(foreach name,$(ABSENT),echo "Built without $(name): $($(name).loss).";) \
		$(if $(ABSENT),echo "docs/install.md says how to name a library.")

libraries-present:
	@scripts/packages.sh check required
	$(foreach name,$(filter-out $(OPTIONAL_PACKAGES),$(call in_state,none)), \
		$(error Rewarp cannot be built without $(name)))

all-libraries-present:
	$(if $(ABSENT),$(error This target needs $(ABSENT); docs/install.md says how to name a library))

$(BUILD)/obj/%.o: %.c mk/config.mk $(FOUND) | libraries-present
	@mkdir -p $(@D)
	@echo "  cc   $<"
	$(Q)$(CC) $(RW_CPPFLAGS) $(RW_CFLAGS) $(WARNINGS) -MMD -MP -c -o $@ $<

# These copy rows. Loading two fields as one vector stalls where they were just stored one by one.
$(BUILD)/obj/sims/ross/%.o $(BUILD)/obj/sims/timewarp/kernel/%.o: \
	RW_CFLAGS += -fno-tree-slp-vectorize

$(CORE): $(call objects,$(filter-out $(CLI_SOURCES),$(SOURCES)))
	$(Q)rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/bin/rewarp-convert: $(call objects,$(filter formats/%,$(CLI_SOURCES)))
$(BUILD)/bin/rewarp-replay: $(call objects,$(filter replay/%,$(CLI_SOURCES)))
$(BUILD)/bin/rewarp-analyze: $(call objects,$(filter analyze/%,$(CLI_SOURCES)))
$(BUILD)/bin/rewarp-sim: $(call objects,$(filter sims/%,$(CLI_SOURCES)))
$(PROGRAMS): $(CORE)
	$(call link)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
