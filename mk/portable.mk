# Builds as on other sites. They are not optimised, since that would double CI's time.
PORTABLE_MAKE = $(MAKE) --no-print-directory -j$(JOBS) BUILD=$(BUILD)/mpich CC=clang CFLAGS=-O0 \
	ASSERT=1 MPICC=mpicc.mpich

# MPICH's idle ranks spin, so the tests with more than three ranks are left to Open MPI.
MPICH_TESTS := timewarp_trace timewarp.Memory timewarp.Options record.Recording sim_failures \
	timewarp.Digests.test_the_example_model_matches_queueing_theory branch_trace \
	branch.OnRanks.test_a_memory_limit_on_one_rank_stops_all arm.Fit.test_more_ranks_than_work \
	replay.Whatif.test_mpi_ranks_must_read_the_same_files

.PHONY: check-portable

## check-portable  build with clang and MPICH and run MPI tests; build without the optional libraries
check-portable:
	@scripts/packages.sh check build test portable
	$(PORTABLE_MAKE) e2e ONLY='$(MPICH_TESTS)'
	REWARP_BUILD=$(abspath $(BUILD)/mpich) PYTHONPATH=tests/e2e $(PYTHON) -B \
		tests/portable/check_portable.py
