.PHONY: test-lab

test-lab: all ## test with real InfluxDB, VictoriaMetrics, Slurm, Chromium and dpkg, on loopback
	@tests/lab/install-servers $(NEED)
	@$(PYTHON) tests/run_tests.py --build $(BUILD) --only '$(ONLY)' --folder tests/lab
