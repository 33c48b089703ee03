# Installing and packaging. docs/install.md lists what goes where.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

MANUALS := $(PROGRAMS:$(BUILD)/bin/%=$(BUILD)/man/%.1)
COMPLETIONS := $(PROGRAMS:$(BUILD)/bin/%=$(BUILD)/completions/%)
RELEASE = BUILD='$(BUILD)' VERSION=$(VERSION) SOVERSION=$(SOVERSION) \
	PROGRAMS='$(notdir $(PROGRAMS))' THROTTLE_NEEDS='$(GSL.libraries) $(FFTW.libraries)' \
	RECORD_NEEDS='$(foreach name,HDF5 OTF2 JANSSON ZLIB LIBDEFLATE LIBMAGIC,$($(name).libraries))'
PLACES = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" BINDIR="$(BINDIR)" LIBDIR="$(LIBDIR)" \
	INCLUDEDIR="$(INCLUDEDIR)" DATADIR="$(DATADIR)"

$(BUILD)/man/%.1: $(BUILD)/bin/% scripts/from-help.sh scripts/manual.awk
	@mkdir -p $(@D)
	$(Q)scripts/from-help.sh manual $< >$@

$(BUILD)/completions/%: $(BUILD)/bin/% scripts/from-help.sh scripts/completion.awk
	@mkdir -p $(@D)
	$(Q)scripts/from-help.sh completion $< >$@

.PHONY: installable install uninstall dist deb check-install
installable: all $(MANUALS) $(COMPLETIONS)

## install    install programs, libraries, headers and manuals under $DESTDIR$PREFIX (/usr/local)
install: installable
	$(Q)$(RELEASE) $(PLACES) scripts/install.sh install

## uninstall  remove what `make install` installed
uninstall:
	$(Q)$(RELEASE) $(PLACES) scripts/install.sh uninstall

## dist       pack the source as build/rewarp-VERSION.tar.gz
dist:
	$(Q)$(RELEASE) scripts/dist.sh

## deb        build the Debian package build/rewarp_VERSION_ARCH.deb
deb: installable
	@scripts/packages.sh check package
	$(Q)$(RELEASE) scripts/deb.sh

## check-install  install from the package and from a clone into scratch folders, and use both
check-install: deb dist
	REWARP_BUILD=$(abspath $(BUILD)) REWARP_VERSION=$(VERSION) PYTHONPATH=tests/e2e \
		$(PYTHON) -B tests/install/check_install.py
