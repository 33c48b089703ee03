.PHONY: reference

## reference  write the lists of options and JSON keys in docs/reference.md anew
reference: $(PROGRAMS)
	$(Q)REWARP_BUILD=$(abspath $(BUILD)) $(PYTHON) -B tests/e2e/reference.py
