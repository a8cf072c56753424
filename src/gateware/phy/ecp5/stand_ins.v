module relight_EHXPLLL #(
    parameter CLKI_DIV = 0, CLKFB_DIV = 0, FEEDBK_PATH = "", INT_LOCK_STICKY = "", CLKOP_ENABLE = "",
    CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOS_ENABLE = "", CLKOS_DIV = 0, CLKOS_CPHASE = 0
) (
    input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP, ENCLKOS,
    input PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG, output CLKOP, CLKOS, LOCK
);
    assign {CLKOP, CLKOS, LOCK} = {CLKI, CLKI, 1'b1};
endmodule

module relight_DCCA(input CLKI, CE, output CLKO);
    assign CLKO = CLKI;
endmodule

module relight_ECLKBRIDGECS(input CLK0, SEL, output ECSOUT);
    assign ECSOUT = CLK0;
endmodule

module relight_ECLKSYNCB(input ECLKI, STOP, output ECLKO);
    relight_stand_in_gate gate(ECLKI, STOP, ECLKO);
endmodule

module relight_CLKDIVF #(parameter DIV = "") (input CLKI, RST, ALIGNWD, output CDIVX);
    relight_stand_in_divider divider(CLKI, RST, CDIVX);
endmodule

module relight_ODDR71B(input ECLK, SCLK, RST, D0, D1, D2, D3, D4, D5, D6, output Q);
    relight_stand_in_gearbox gearbox(ECLK, SCLK, RST, {D6, D5, D4, D3, D2, D1, D0}, Q);
endmodule

module relight_OBZ(input I, T, output O);
    assign O = !T && I;
endmodule
