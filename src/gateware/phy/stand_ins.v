// The model behind each family's PLL: `clock` is `clock_in` times MULTIPLIER over DIVISOR.
// It measures `clock_in` once, raises `locked`, and from then on ignores `clock_in`.
module relight_stand_in_pll #(parameter MULTIPLIER = 1, DIVISOR = 1) (
    input clock_in, output clock, locked
);
`ifdef RELIGHT_PLL_MODEL
    // Unlike a `timescale, these neither depend on other files nor affect them.
    timeunit 1ps;
    timeprecision 1ps;
    // If this were inlined, Verilator 5.006 would give its delays the time unit of its parent.
    /* verilator no_inline_module */
    localparam CYCLES = 512;
    reg level = 0, has_locked = 0;
    real start, half_period, edges;
    initial begin
        // The first edges may belong to the testbench's start, and not to its steady clock.
        repeat (4) @(posedge clock_in);
        start = $realtime;
        repeat (CYCLES) @(posedge clock_in);
        half_period = ($realtime - start) / CYCLES * DIVISOR / MULTIPLIER / 2;
        start = $realtime;
        edges = 0;
        has_locked = 1;
        // Each edge's time comes from its number, so that rounding errors never add up.
        forever begin
            edges = edges + 1;
            #(start + edges * half_period - $realtime) level = !level;
        end
    end
    assign {clock, locked} = {level, has_locked};
`else
    assign {clock, locked} = {clock_in, 1'b1};
`ifdef VERILATOR
    // This descriptor is standard error.
    initial $fdisplay(32'h8000_0002, "%s%s",
        "warning: without --timing, relight_core's PLL only passes its reference on, so the video ",
        "has the wrong clock and fails `relight check`. Give Verilator --timing or --binary.");
`endif
`endif
endmodule
