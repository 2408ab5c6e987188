$(BUILD)/obj/harness/campaign/control.o: harness/campaign/control.litmus
