# The installed libraries. Each is its public functions with all that they call, linked into one
# object in which every other name is local, so the static form exports no more than the shared.
OBJCOPY ?= objcopy
# Raised only when a program that was linked with an earlier release would break.
SOVERSION := 0
LIBRARY_NAMES := record throttle
LIBRARIES := $(foreach name,$(LIBRARY_NAMES),$(BUILD)/lib/librewarp-$(name).a \
	$(BUILD)/lib/librewarp-$(name).so)

all: $(LIBRARIES)

$(BUILD)/obj/librewarp-record.o: \
	$(call objects,$(filter-out record/cluster.c,$(wildcard record/*.c))) $(CORE)
$(BUILD)/obj/librewarp-throttle.o: $(call objects,$(wildcard replay/api/*.c)) $(CORE)
$(LIBRARY_NAMES:%=$(BUILD)/obj/librewarp-%.o):
	$(Q)$(LD) -r -d -o $@ $(filter %.o,$^) $(CORE)
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='rewarp_*' $@

$(BUILD)/lib/%.a: $(BUILD)/obj/%.o
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $<

# It stays loaded, since it may have installed the signal handlers that remove unfinished files.
$(BUILD)/lib/%.so: $(BUILD)/obj/%.o mk/exports.map
	@mkdir -p $(@D)
	@echo "  link $@"
	$(Q)$(CC) $(RW_LDFLAGS) -shared -Wl,-soname,$(@F).$(SOVERSION),--version-script,mk/exports.map \
		-Wl,--no-undefined,-z,nodelete -o $@.$(VERSION) $< $(RW_LIBS)
	$(Q)ln -sf $(@F).$(VERSION) $@.$(SOVERSION) && ln -sf $(@F).$(SOVERSION) $@

# Programs that use the recorder as an outside simulator does.
OUTSIDE_FLAGS := -Iinclude -Wall -Wextra -Wpedantic $(WERROR) $(SANITIZERS) -O1 -g
OUTSIDE_LIBS := -L$(BUILD)/lib -Wl,-rpath,'$$ORIGIN/../lib' -lrewarp-record -lm
OUTSIDE_NEEDS := $(BUILD)/lib/librewarp-record.so $(wildcard include/rewarp/*.h)
E2E_NEEDS += $(LIBRARIES) $(addprefix $(BUILD)/outside/,ring ring++ counter relay)

$(BUILD)/outside/ring: examples/recording/ring.c $(OUTSIDE_NEEDS)
	@mkdir -p $(@D)
	$(Q)$(CC) $(OUTSIDE_FLAGS) -o $@ $< $(OUTSIDE_LIBS)

$(BUILD)/outside/ring++: examples/recording/ring.c $(OUTSIDE_NEEDS)
	@mkdir -p $(@D)
	$(Q)$(CXX) -std=c++11 $(OUTSIDE_FLAGS) -o $@ -x c++ $< $(OUTSIDE_LIBS)

$(addprefix $(BUILD)/outside/,counter relay): $(BUILD)/outside/%: tests/e2e/programs/%.c $(OUTSIDE_NEEDS)
	@mkdir -p $(@D)
	$(Q)$(CC) $(OUTSIDE_FLAGS) $(MPI.flags) -o $@ $< $(OUTSIDE_LIBS) $(MPI.libraries)
