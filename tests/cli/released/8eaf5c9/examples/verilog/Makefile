# make         builds build/top.bin for a B101EW05 on the Alchitry Cu
# make verify  runs that bitstream into the virtual panel
RELIGHT ?= relight
OUT ?= build

$(OUT)/top.bin: $(OUT)/top.asc
	cp $(OUT)/relight_core.json $(OUT)/report.json
	icepack $< $@

$(OUT)/top.asc: $(OUT)/top.json
	nextpnr-ice40 --quiet --hx8k --package cb132 --pcf $(OUT)/relight_core.pcf \
		--log $(OUT)/nextpnr.log --json $< --asc $@

$(OUT)/top.json: top.v $(OUT)/relight_core.v
	yosys -q -p "read_verilog -sv $^; synth_ice40 -top top -json $@"

$(OUT)/relight_core.v:
	$(RELIGHT) verilog --panel b101ew05 --latency 1 --out $@

verify: $(OUT)/top.bin
	$(RELIGHT) verify $(OUT) --expect address $(VERIFY_FLAGS)

.PHONY: verify
.DELETE_ON_ERROR:
