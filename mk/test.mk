# Tests: a Criterion program for each part, and end-to-end tests in Python.
SUITES := $(filter $(notdir $(wildcard tests/*)),$(PARTS))
E2E_NEEDS += $(PROGRAMS)

$(TEST_SUPPORT): $(call objects,$(wildcard tests/support/*.c))
	$(Q)rm -f $@ && $(AR) qcs $@ $^

# Criterion's macros do not pass the conversion checks.
$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra $(WERROR)

define suite
$(BUILD)/tests/$(1): $(call objects,$(shell find tests/$(1) -name '*.c')) $(TEST_SUPPORT) $(CORE)
	$$(call link,-lcriterion)
endef
$(foreach name,$(SUITES),$(eval $(call suite,$(name))))

.PHONY: test test-programs unit e2e $(SUITES:%=unit-%)

## test       install missing packages, build, and run all tests
test:
	@scripts/packages.sh install build test
	@$(MAKE) --no-print-directory -j$(JOBS) test-programs
	@$(MAKE) --no-print-directory unit e2e

test-programs: all-libraries-present all $(SUITES:%=$(BUILD)/tests/%) $(E2E_NEEDS)

## unit       run the Criterion tests; unit-PART runs one part's, FILTER='suite/*' some of them
unit: $(SUITES:%=unit-%)

$(SUITES:%=unit-%): unit-%: $(BUILD)/tests/%
	$< --jobs $(JOBS) --timeout 300 $(if $(FILTER),--filter '$(FILTER)')

## e2e        run the end-to-end tests; ONLY=NAME runs tests/e2e/test_NAME*.py
e2e: all-libraries-present $(E2E_NEEDS)
	REWARP_BUILD=$(abspath $(BUILD)) REWARP_SANITIZE=$(SANITIZE) $(PYTHON) -B tests/e2e/run.py $(ONLY)
