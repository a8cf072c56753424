// Simulates top.v until the backlight is on, and writes its pins as a VCD for `relight check`.
// The VCD goes to file descriptor 3, because simulators print their own messages on standard output.
`timescale 1ps / 1ps
module bench;
    // The Alchitry Cu's oscillator, 100 MHz.
    reg clock = 0;
    always #5000 clock = !clock;

    wire panel_vdd_en, backlight_supply_en, backlight_pwm, backlight_en;
    wire lvds0_d0_p, lvds0_d0_n, lvds0_d1_p, lvds0_d1_n;
    wire lvds0_d2_p, lvds0_d2_n, lvds0_clk_p, lvds0_clk_n;
    top top (.*);

    // Each pin is a letter in the VCD. $dumpvars would also do, but it is slower.
    wire [11:0] pins = {
        lvds0_clk_n, lvds0_clk_p, lvds0_d2_n, lvds0_d2_p, lvds0_d1_n, lvds0_d1_p, lvds0_d0_n,
        lvds0_d0_p, backlight_en, backlight_pwm, backlight_supply_en, panel_vdd_en
    };
    reg [11:0] written = ~0;
    integer vcd, pin;
    task declare(input [7:0] letter, input string name);
        $fdisplay(vcd, "$var wire 1 %c %s $end", letter, name);
    endtask

    initial begin
        vcd = $fopen("/dev/fd/3", "w");
        $fdisplay(vcd, "$timescale 1ps $end");
        declare("a", "panel_vdd_en");   declare("b", "backlight_supply_en");
        declare("c", "backlight_pwm");  declare("d", "backlight_en");
        declare("e", "lvds0_d0_p");     declare("f", "lvds0_d0_n");
        declare("g", "lvds0_d1_p");     declare("h", "lvds0_d1_n");
        declare("i", "lvds0_d2_p");     declare("j", "lvds0_d2_n");
        declare("k", "lvds0_clk_p");    declare("l", "lvds0_clk_n");
        $fdisplay(vcd, "$enddefinitions $end");
        #1 forever begin
            $fdisplay(vcd, "#%0d", $time);
            for (pin = 0; pin < 12; pin = pin + 1)
                if (pins[pin] !== written[pin]) $fdisplay(vcd, "%b%c", pins[pin], "a" + pin[7:0]);
            written = pins;
            @(pins);
        end
    end

    initial begin
        wait (backlight_en);
        // Five more milliseconds, in which `check` measures the PWM.
        repeat (5) #1_000_000_000;
        $fflush(vcd);
        $finish;
    end
endmodule
