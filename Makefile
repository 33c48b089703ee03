# Everything is built under $(BUILD). `make help` lists the targets.
VERSION := 0.2.0
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include mk/config.mk
include mk/build.mk
include mk/ross.mk
include $(filter-out mk/config.mk mk/build.mk mk/ross.mk mk/test.mk,$(sort $(wildcard mk/*.mk)))
# Last, since the others add to E2E_NEEDS.
include mk/test.mk

.PHONY: help clean
help:
	@grep -h '^## ' Makefile mk/*.mk | cut -c4- | sort

## clean      remove everything that was built
clean:
	rm -rf build $(BUILD)
