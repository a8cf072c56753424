module relight_SB_DFF(input C, input D, output reg Q = 0);
    always @(posedge C) Q <= D;
endmodule

module relight_SB_DFFN(input C, input D, output reg Q = 0);
    always @(negedge C) Q <= D;
endmodule

module relight_SB_LUT4 #(parameter [15:0] LUT_INIT = 0) (input I0, I1, I2, I3, output O);
    assign O = LUT_INIT[{I3, I2, I1, I0}];
endmodule

module relight_SB_GB(input USER_SIGNAL_TO_GLOBAL_BUFFER, output GLOBAL_BUFFER_OUTPUT);
    assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;
endmodule

module relight_SB_IO #(parameter PIN_TYPE = 0) (
    output PACKAGE_PIN, input OUTPUT_CLK, input OUTPUT_ENABLE, input D_OUT_0, input D_OUT_1
);
    reg first = 0, second = 0;
    always @(posedge OUTPUT_CLK) first <= D_OUT_0;
    always @(negedge OUTPUT_CLK) second <= D_OUT_1;
    assign PACKAGE_PIN = OUTPUT_ENABLE && (OUTPUT_CLK ? first : second);
endmodule

module relight_SB_PLL40_CORE #(
    parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0
) (input REFERENCECLK, input RESETB, input BYPASS, output PLLOUTGLOBAL, output LOCK);
    relight_stand_in_pll #(DIVF + 1, (DIVR + 1) << DIVQ) pll(REFERENCECLK, PLLOUTGLOBAL, LOCK);
endmodule
