# Fuzzing with libFuzzer: each tests/fuzz/NAME.c is a target. It starts from tests/data and
# tests/fuzz/seeds, keeps its corpus in build/fuzz/corpus/NAME, and leaves an input that fails in
# build/fuzz.
FUZZ_SECONDS ?= 30
FUZZ_BUILD := build/fuzz
FUZZ_NAMES := $(basename $(notdir $(wildcard tests/fuzz/$(or $(ONLY),*).c)))
FUZZ_SANITIZERS := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

# Optimising the unrolled numerical kernels under these sanitizers takes clang many minutes.
$(FUZZ_BUILD)/obj/replay/series/%.o $(FUZZ_BUILD)/obj/sims/arm/%.o: RW_CFLAGS += -O0

$(BUILD)/targets/%: $(BUILD)/obj/tests/fuzz/%.o $(CORE)
	$(call link,-fsanitize=fuzzer)

.PHONY: fuzz fuzz-programs

fuzz-programs:
	@scripts/packages.sh install build fuzz
	@$(MAKE) --no-print-directory -j$(JOBS) BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='-O1 -g' WARNINGS=-w \
		ASSERT=1 SANITIZERS='$(FUZZ_SANITIZERS)' $(FUZZ_NAMES:%=$(FUZZ_BUILD)/targets/%)

## fuzz       fuzz each parser for FUZZ_SECONDS; ONLY=NAME runs one target
fuzz: fuzz-programs
	@set -e; for name in $(FUZZ_NAMES); do \
		mkdir -p $(FUZZ_BUILD)/corpus/$$name; \
		log=$(FUZZ_BUILD)/$$name.log; \
		$(FUZZ_BUILD)/targets/$$name -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=10 \
			-malloc_limit_mb=512 -artifact_prefix=$(FUZZ_BUILD)/$$name- \
			$(FUZZ_BUILD)/corpus/$$name tests/data tests/fuzz/seeds >$$log 2>&1 \
			|| { tail -n 60 $$log; exit 1; }; \
		echo "  fuzz $$name: $$(tail -n 1 $$log)"; done
