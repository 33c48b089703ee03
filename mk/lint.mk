# Formatting and static checks of all code. A C file is checked again only after a change.
C_FILES := $(sort $(shell find $(PARTS) $(wildcard include tests examples) -name '*.[ch]'))

# Without ROSS's headers, these can only be checked for their layout.
NEED_ROSS := $(if $(ROSS_FLAGS),,$(ROSS_SOURCES) tests/ross/% tests/smpi/ross/%)

# The Python that is no test: examples, benchmarks, validation, and the tests' helpers.
PYTHON_FILES := $(sort $(shell find examples scripts tests -name '*.py' ! -name 'test_*'))

.PHONY: lint lint-python format

## lint       check all code with clang-format, clang-tidy and mypy; FILES=... checks some C files
lint: $(if $(FILES),,lint-python)
lint: $(patsubst %.c,$(BUILD)/lint/%.ok,$(filter-out $(NEED_ROSS),$(filter %.c,$(or $(FILES),$(C_FILES)))))
	$(Q)clang-format --dry-run --Werror $(or $(FILES),$(C_FILES))

lint-python:
	$(Q)MYPYPATH=tests/e2e mypy --config-file mk/mypy.ini --cache-dir $(BUILD)/lint/mypy $(PYTHON_FILES)

$(BUILD)/lint/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "  tidy $<"
	$(Q)$(CC) $(RW_CPPFLAGS) -MM -MP -MT $@ -MF $@.d $<
	$(Q)clang-tidy --quiet $< -- $(RW_CPPFLAGS) -std=c11 -fopenmp >$@.log 2>&1 \
		|| { grep -v 'warnings* generated' $@.log; exit 1; }
	@touch $@

## format     lay out all code with clang-format; FILES=... lays out some
format:
	$(Q)clang-format -i $(or $(FILES),$(C_FILES))

-include $(shell find $(BUILD)/lint -name '*.d' 2>/dev/null)
