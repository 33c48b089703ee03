# Compiler, flags and libraries. SANITIZE=1 builds with ASan and UBSan in a folder of its own.
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc 2>/dev/null || echo 2)

ifdef SANITIZE
BUILD ?= build/sanitize
CFLAGS ?= -O1 -g
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
export ASAN_OPTIONS := abort_on_error=1:allocator_may_return_null=1
else
BUILD ?= build
CFLAGS ?= -O2 -g
endif

# The engines' assertions lie on their hot paths, so only the builds for testing check them.
ASSERT ?= $(SANITIZE)

# scripts/libraries.sh finds each library, and defines NAME.state, NAME.flags and NAME.libraries.
PACKAGES := HDF5 OTF2 GSL FFTW MPI JANSSON LIBXML2 ZLIB LIBDEFLATE LIBMAGIC METIS LIBDW
OPTIONAL_PACKAGES := MPI OTF2 METIS LIBDW
FOUND := $(BUILD)/libraries.mk
ifneq ($(filter-out clean help format,$(or $(MAKECMDGOALS),all)),)
CHOICES := CC CPPFLAGS LDFLAGS MPICC $(foreach end,PREFIX CFLAGS LIBS,$(PACKAGES:=_$(end)))
REFUSAL := $(shell $(foreach name,$(CHOICES),$(name)='$(subst ','\'',$($(name)))') \
	scripts/libraries.sh $(FOUND))
$(if $(REFUSAL),$(error $(REFUSAL); see docs/install.md))
include $(FOUND)
$(FOUND): ;
endif
in_state = $(strip $(foreach name,$(PACKAGES),$(if $(filter $(1),$($(name).state)),$(name))))
ABSENT := $(call in_state,missing none)
export REWARP_MISSING := $(call in_state,missing)
export REWARP_MPIRUN := $(or $(MPIRUN),$(launcher))
PACKAGE_CFLAGS := $(foreach name,$(PACKAGES),$($(name).flags))
PACKAGE_LIBS := $(foreach name,$(PACKAGES),$($(name).libraries)) $(ICONV.libraries)

# Each new compiler brings new warnings, so they stop only CI's builds.
WERROR ?= $(if $(filter true,$(CI)),-Werror)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(WERROR)
RW_CPPFLAGS := -I. -Iinclude -D_GNU_SOURCE -DRW_VERSION='"$(VERSION)"' $(PACKAGE_CFLAGS) $(CPPFLAGS)
# Without contraction, one seed gives one result on every processor.
RW_CFLAGS := -std=c11 -ffp-contract=off -fno-math-errno -fopenmp -fPIC -fno-semantic-interposition \
	$(if $(ASSERT),,-DNDEBUG) $(SANITIZERS) $(CFLAGS)
RW_LDFLAGS := -fopenmp -Wl,--as-needed $(SANITIZERS) $(LDFLAGS)
RW_LIBS := $(PACKAGE_LIBS) -lm

ifndef V
Q := @
endif
