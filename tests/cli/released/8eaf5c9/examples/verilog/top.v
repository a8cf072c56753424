// Drives relight_core from plain Verilog: each pixel's colour is its own address, so
// `relight verify --expect address` can check every one. The pins are a B101EW05's.
module top (
    input  clock,
    output panel_vdd_en, backlight_supply_en, backlight_pwm, backlight_en,
    output lvds0_d0_p, lvds0_d0_n, lvds0_d1_p, lvds0_d1_n,
    output lvds0_d2_p, lvds0_d2_n, lvds0_clk_p, lvds0_clk_n
);
    wire clock_word;
    wire [15:0] x, y;
    reg [31:0] red = 0, green = 0, blue = 0;

    // One register between coordinates and colour: the Makefile passes --latency 1.
    genvar i;
    for (i = 0; i < 4; i = i + 1) begin : pixel
        wire [15:0] column = x | i;
        always @(posedge clock_word) begin
            red[8*i+:8] <= {column[5:0], 2'b00};
            green[8*i+:8] <= {y[5:0], 2'b00};
            blue[8*i+:8] <= {column[8:3] ^ y[8:3], 2'b00};
        end
    end

    relight_core core (.power_on(1'b1), .visible(), .frame(), .frame_end(), .*);
endmodule
