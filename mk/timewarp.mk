# The program with which tests check the kernel under MPI.
$(BUILD)/tests/timewarp-matrix: $(call objects,$(wildcard tests/timewarp/*.c)) $(CORE)
	$(call link)

E2E_NEEDS += $(BUILD)/tests/timewarp-matrix
