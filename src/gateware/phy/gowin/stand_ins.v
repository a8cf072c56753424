module relight_rPLL #(parameter FCLKIN = "", DEVICE = "", IDIV_SEL = 0, FBDIV_SEL = 0, ODIV_SEL = 0) (
    input CLKIN, CLKFB, RESET, RESET_P, input [5:0] FBDSEL, IDSEL, ODSEL, input [3:0] PSDA, DUTYDA, FDLY,
    output CLKOUT, LOCK
);
    // ODIV_SEL sets only the frequency of the VCO.
    relight_stand_in_pll #(FBDIV_SEL + 1, IDIV_SEL + 1) pll(CLKIN, CLKOUT, LOCK);
endmodule

module relight_DHCEN(input CLKIN, CE, output CLKOUT);
    relight_stand_in_gate gate(CLKIN, CE, CLKOUT);
endmodule

module relight_CLKDIV #(parameter DIV_MODE = "") (input HCLKIN, RESETN, CALIB, output CLKOUT);
    relight_stand_in_divider divider(HCLKIN, !RESETN, CLKOUT);
endmodule

module relight_OVIDEO(input FCLK, PCLK, RESET, D0, D1, D2, D3, D4, D5, D6, output Q);
    relight_stand_in_gearbox gearbox(FCLK, PCLK, RESET, {D6, D5, D4, D3, D2, D1, D0}, Q);
endmodule

module relight_TLVDS_TBUF(input I, OEN, output O, OB);
    assign {O, OB} = OEN ? 2'b00 : {I, !I};
endmodule
