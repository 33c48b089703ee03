# What plug-ins need of the programs, and the examples, built from the public headers alone.
$(BUILD)/bin/rewarp-sim: mk/model_calls.list
$(BUILD)/bin/rewarp-sim: private RW_LDFLAGS += -Wl,--dynamic-list=mk/model_calls.list

EXAMPLE_PLUGINS := $(patsubst examples/%.c,$(BUILD)/%.so,$(wildcard examples/plugins/*.c))
E2E_NEEDS += $(EXAMPLE_PLUGINS)

$(BUILD)/plugins/%.so: examples/plugins/%.c $(wildcard include/rewarp/plugin/*.h)
	@mkdir -p $(@D)
	$(Q)$(CC) -std=c11 -Iinclude $(WARNINGS) -Wpedantic $(CFLAGS) -shared -fPIC -o $@ $< -lm

## plugins    build the examples of plug-ins into build/plugins
.PHONY: plugins
plugins: $(EXAMPLE_PLUGINS)
