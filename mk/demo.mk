.PHONY: demo run-demo

## demo       install missing packages, build, and make one slow run faster
demo:
	@scripts/packages.sh install build
	@$(MAKE) --no-print-directory -j$(JOBS) run-demo

run-demo: all
	$(if $(filter MPI,$(ABSENT)),$(error The demo needs MPI; docs/install.md says how to name it))
	@REWARP_BUILD=$(BUILD) examples/demo.sh $(BUILD)/demo
