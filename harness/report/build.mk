# The page has one script, so its parts are joined, each after those that it uses.
REPORT_PAGE := harness/report/page
REPORT_SCRIPTS := $(patsubst %,$(REPORT_PAGE)/%.js,survey dom charts detail matrix attention runs main)

$(BUILD)/report.js: $(REPORT_SCRIPTS)
	@mkdir -p $(@D)
	@cat $^ >$@

$(BUILD)/obj/harness/report/page.o: $(REPORT_PAGE)/page.html $(REPORT_PAGE)/page.css $(BUILD)/report.js
