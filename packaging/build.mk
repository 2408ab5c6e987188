# The program finds its suite at ../share/fenceline/litmus, so only PREFIX and DESTDIR move things.
PREFIX ?= /usr/local
DEST = $(DESTDIR)$(PREFIX)
INSTALL_DATA := install -D -m 644
DEB_FOLDER := $(BUILD)/deb

# What goes where under PREFIX, as SOURCE:DESTINATION. @BINDIR@ is filled in on the way.
INSTALLED_FILES := \
	$(BUILD)/fenceline.1:share/man/man1/fenceline.1 \
	packaging/completion.bash:share/bash-completion/completions/fenceline \
	packaging/systemd/fenceline.service:lib/systemd/system/fenceline.service \
	packaging/systemd/fenceline.timer:lib/systemd/system/fenceline.timer \
	packaging/systemd/sysusers.conf:lib/sysusers.d/fenceline.conf \
	packaging/fenceline.cron:share/fenceline/fenceline.cron \
	packaging/fenceline.sbatch:share/fenceline/fenceline.sbatch \
	config.yaml:share/fenceline/config.yaml

.PHONY: install install-files uninstall deb

install: all ## install under PREFIX (default /usr/local), staged in DESTDIR
	@$(AGAIN) -s install-files
	@echo "Installed $(DEST)/bin/fenceline"

install-files: $(BUILD)/fenceline $(BUILD)/fenceline.1
	@install -D -m 755 $(BUILD)/fenceline "$(DEST)/bin/fenceline"
	@set -e; for pair in $(INSTALLED_FILES); do \
		sed 's|@BINDIR@|$(PREFIX)/bin|' "$${pair%:*}" >$(BUILD)/installing; \
		$(INSTALL_DATA) $(BUILD)/installing "$(DEST)/$${pair#*:}"; \
	done; rm $(BUILD)/installing
	@rm -rf "$(DEST)/share/fenceline/litmus"
	@find litmus -type f -exec $(INSTALL_DATA) {} "$(DEST)/share/fenceline/{}" ';'
	@$(INSTALL_DATA) -t "$(DEST)/share/fenceline/grafana" packaging/grafana/*.json
	@$(INSTALL_DATA) -t "$(DEST)/share/doc/fenceline" $(wildcard *.md) LICENSE
	@find docs -type f -exec $(INSTALL_DATA) {} "$(DEST)/share/doc/fenceline/{}" ';'

uninstall: ## remove what `make install` put under PREFIX
	@for pair in $(INSTALLED_FILES); do rm -f "$(DEST)/$${pair#*:}"; done
	@rm -rf "$(DEST)/bin/fenceline" "$(DEST)/share/fenceline" "$(DEST)/share/doc/fenceline"

deb: all ## build a Debian package in build/
	@$(NEED) deb
	@rm -rf $(DEB_FOLDER)
	@$(AGAIN) -s install-files PREFIX=/usr DESTDIR=$(DEB_FOLDER)/debian/fenceline
	@packaging/debian/make-deb $(DEB_FOLDER) $(VERSION) $(BUILD)

$(BUILD)/fenceline.1: $(BUILD)/fenceline packaging/man/make-page packaging/man/ending.1
	@rm -f $@
	@packaging/man/make-page $< $(VERSION) >$@
