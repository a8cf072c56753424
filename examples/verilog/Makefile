# make         builds build/top.bin for a B101EW05 on the Alchitry Cu
# make verify  runs that bitstream into the virtual panel
# make check   simulates the Verilog in Verilator 5, and pipes its pins to the virtual panel.
#              It runs the whole power-up, 0.6 s, which takes several minutes. To be quicker, set
#              PANEL to a panel file with shorter power waits
RELIGHT ?= relight
OUT ?= build
PANEL ?= b101ew05

$(OUT)/top.bin: $(OUT)/top.asc
	cp $(OUT)/relight_core.json $(OUT)/report.json
	icepack $< $@

$(OUT)/top.asc: $(OUT)/top.json
	nextpnr-ice40 --quiet --hx8k --package cb132 --pcf $(OUT)/relight_core.pcf \
		--log $(OUT)/nextpnr.log --json $< --asc $@

$(OUT)/top.json: top.v $(OUT)/relight_core.v
	yosys -q -p "read_verilog -sv $^; synth_ice40 -top top -json $@"

$(OUT)/relight_core.v:
	$(RELIGHT) verilog --panel $(PANEL) --latency 1 --out $@

verify: $(OUT)/top.bin
	$(RELIGHT) verify $(OUT) --expect address $(VERIFY_FLAGS)

$(OUT)/sim/Vbench: bench.v top.v $(OUT)/relight_core.v
	verilator --binary --top-module bench --Mdir $(@D) $(VERILATOR_FLAGS) $^ > $(OUT)/verilator.log

check: $(OUT)/sim/Vbench
	$< 3>&1 >&2 | $(RELIGHT) check - --panel $(PANEL) --expect address

.PHONY: verify check
.DELETE_ON_ERROR:
