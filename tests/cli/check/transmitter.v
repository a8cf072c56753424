// A dual-channel, 18-bit LVDS transmitter that owes nothing to relight's gateware, for the panel in
// sim/verify/tests/panel.toml. It shows the address pattern. Plusargs give it faults.
`timescale 1ps / 1ps
module transmitter;
    localparam SLOT = 13_605;  // 21 MHz over two channels, times seven
    localparam [63:0] MS = 1_000_000_000;
    localparam WIDTH = 320, HEIGHT = 80, LINES = 100;

    // Each channel's {clock, d2, d1, d0}: x from the start, then z, until the link is on.
    reg [3:0] odd, even;
    reg late_d1;
    wire lvds0_d0_p = odd[0], lvds0_d1_p = late_d1, lvds0_d2_p = odd[2], lvds0_clk_p = odd[3];
    wire lvds1_d0_p = even[0], lvds1_d1_p = even[1], lvds1_d2_p = even[2], lvds1_clk_p = even[3];
    reg panel_vdd_en = 1'b0;

    integer line_length = 420, skew = 1, last_line = 2 * LINES + 2;
    reg exchange, invert, mirror, swap, early, unpowered, de_only;
    integer x, y, line, slot;
    reg [27:0] first, second;

    // Four lanes of seven slots. The highest bit of each is sent first.
    function [27:0] lanes(input integer column, input integer row);
        reg de, vs, hs;
        reg [8:0] mixed;
        reg [5:0] r, g, b;
        begin
            de = column < WIDTH && row < HEIGHT;
            hs = de_only || column < WIDTH + 16 || column >= WIDTH + 32;
            vs = de_only || row < HEIGHT + 4 || row >= HEIGHT + 8;
            mixed = column[8:0] ^ row[8:0];
            {r, g, b} = de ? {column[5:0], row[5:0], mixed[8:3]} : 18'd0;
            lanes = {early ? 7'b1000111 : 7'b1100011, de, vs, hs, b, g, r};
            if (exchange) lanes[13:0] = {lanes[6:0], lanes[13:7]};
            if (invert) lanes[20:14] = ~lanes[20:14];
        end
    endfunction

    function [3:0] in_slot(input [27:0] word, input integer n);
        integer place;
        begin
            place = mirror ? n : 6 - n;
            in_slot = {word[27-n], word[14+place], word[7+place], word[place]};
        end
    endfunction

    initial begin
        exchange = $test$plusargs("exchange");
        invert = $test$plusargs("invert");
        mirror = $test$plusargs("mirror");
        swap = $test$plusargs("swap");
        early = $test$plusargs("early");
        de_only = $test$plusargs("de_only");
        unpowered = $test$plusargs("unpowered");
        if ($value$plusargs("line=%d", line_length)) $display("%0d pixels per line", line_length);
        if ($value$plusargs("skew=%d", skew)) $display("%0d ps of skew", skew);
        if ($value$plusargs("last=%d", last_line)) $display("to line %0d", last_line);
        $dumpfile("wave.vcd");
        $dumpvars(0, transmitter);
`ifndef VERILATOR
        #MS {odd, even, late_d1} = 9'bz;
`endif
        #(2 * MS) panel_vdd_en = !unpowered;
        #(2 * MS);
        for (line = HEIGHT; line <= last_line; line = line + 1) begin
`ifndef VERILATOR
            if ($test$plusargs("pause") && line == HEIGHT + 2) $dumpoff;
            if ($test$plusargs("pause") && line == HEIGHT + 4) $dumpon;
`endif
            y = line % LINES;
            for (x = 0; x < line_length; x = x + 2) begin
                first = lanes(x + {31'd0, swap}, y);
                second = lanes(x + {31'd0, !swap}, y);
                for (slot = 0; slot < 7; slot = slot + 1) begin
                    {odd, even} = {in_slot(first, slot), in_slot(second, slot)};
                    #skew late_d1 = odd[1];
                    #(SLOT - skew);
                end
            end
        end
        $finish;
    end
endmodule
