# Predictions beside measurements. The live part needs two idle cores.
.PHONY: validate

## validate   compare predictions with runs; ONLY=ross, ranges, many_ranks, simulated, live, horizon or platforms runs one part
validate: all $(if $(filter simulated,$(or $(ONLY),simulated)),smpi)
	@set -e; for part in $(or $(ONLY),ross ranges many_ranks simulated live horizon platforms); do \
		REWARP_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/e2e:tests/bench \
		$(PYTHON) -B tests/validate/$$part.py; done
