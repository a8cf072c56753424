module relight_EHXPLLL #(
    parameter CLKI_DIV = 0, CLKFB_DIV = 0, FEEDBK_PATH = "", INT_LOCK_STICKY = "", CLKOP_ENABLE = "",
    CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOS_ENABLE = "", CLKOS_DIV = 0, CLKOS_CPHASE = 0
) (
    input CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP, ENCLKOS,
    input PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG, output CLKOP, CLKOS, LOCK
);
    // CLKOP only closes the real PLL's loop, so the model leaves it still.
    assign CLKOP = 1'b0;
    relight_stand_in_pll #(CLKFB_DIV * CLKOP_DIV, CLKI_DIV * CLKOS_DIV) pll(CLKI, CLKOS, LOCK);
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

// The SERDES only returns its clock. It has no lanes, and sends nothing.
module relight_DCUA #(
    parameter D_MACROPDB = "", D_IB_PWDNB = "", D_TXPLL_PWDNB = "", D_REFCK_MODE = "",
        D_TX_VCO_CK_DIV = "", D_BITCLK_LOCAL_EN = "", D_SYNC_LOCAL_EN = "", D_CMUSETBIASI = "",
        D_CMUSETI4CPP = "", D_CMUSETI4CPZ = "", D_CMUSETI4VCO = "", D_CMUSETICP4P = "",
        D_CMUSETICP4Z = "", D_CMUSETINITVCT = "", D_CMUSETISCL4VCO = "", D_CMUSETP1GM = "",
        D_CMUSETP2AGM = "", D_CMUSETZGM = "", D_SETICONST_AUX = "", D_SETICONST_CH = "",
        D_SETPLLRC = "", D_RG_EN = "", D_RG_SET = "", D_REQ_ISET = "", D_PD_ISET = "",
        D_SETIRPOLY_AUX = "", D_SETIRPOLY_CH = "",
    parameter CH0_TPWDNB = "", CH0_UC_MODE = "", CH0_ENC_BYPASS = "", CH0_RATE_MODE_TX = "",
        CH0_TX_GEAR_MODE = "", CH0_FF_TX_H_CLK_EN = "", CH0_FF_TX_F_CLK_DIS = "",
        CH0_RTERM_TX = "", CH0_TX_CM_SEL = "", CH0_TDRV_POST_EN = "", CH0_TDRV_SLICE0_SEL = "",
        CH0_TDRV_SLICE0_CUR = "", CH0_TDRV_SLICE1_SEL = "", CH0_TDRV_SLICE1_CUR = "",
        CH0_TDRV_SLICE2_SEL = "", CH0_TDRV_SLICE2_CUR = "", CH0_TDRV_SLICE3_SEL = "",
        CH0_TDRV_SLICE3_CUR = "", CH0_TDRV_SLICE4_SEL = "", CH0_TDRV_SLICE4_CUR = "",
        CH0_TDRV_SLICE5_SEL = "", CH0_TDRV_SLICE5_CUR = "",
    parameter CH1_TPWDNB = "", CH1_UC_MODE = "", CH1_ENC_BYPASS = "", CH1_RATE_MODE_TX = "",
        CH1_TX_GEAR_MODE = "", CH1_FF_TX_H_CLK_EN = "", CH1_FF_TX_F_CLK_DIS = "",
        CH1_RTERM_TX = "", CH1_TX_CM_SEL = "", CH1_TDRV_POST_EN = "", CH1_TDRV_SLICE0_SEL = "",
        CH1_TDRV_SLICE0_CUR = "", CH1_TDRV_SLICE1_SEL = "", CH1_TDRV_SLICE1_CUR = "",
        CH1_TDRV_SLICE2_SEL = "", CH1_TDRV_SLICE2_CUR = "", CH1_TDRV_SLICE3_SEL = "",
        CH1_TDRV_SLICE3_CUR = "", CH1_TDRV_SLICE4_SEL = "", CH1_TDRV_SLICE4_CUR = "",
        CH1_TDRV_SLICE5_SEL = "", CH1_TDRV_SLICE5_CUR = ""
) (
    input D_REFCLKI, D_FFC_MACROPDB, D_FFC_MACRO_RST, D_FFC_DUAL_RST, D_FFC_TRST, D_SCIWSTN,
        D_SCIRD, D_SCIENAUX, D_SCISELAUX, D_SCIADDR0, D_SCIADDR1, D_SCIADDR2, D_SCIADDR3,
        D_SCIADDR4, D_SCIADDR5, D_SCIWDATA0, D_SCIWDATA1, D_SCIWDATA2, D_SCIWDATA3, D_SCIWDATA4,
        D_SCIWDATA5, D_SCIWDATA6, D_SCIWDATA7,
    input CH0_SCIEN, CH0_SCISEL, CH0_FFC_TXPWDNB, CH0_FF_TXI_CLK, CH0_FFC_LANE_TX_RST,
        CH0_FFC_EI_EN, CH0_FF_TX_D_0, CH0_FF_TX_D_1, CH0_FF_TX_D_2, CH0_FF_TX_D_3, CH0_FF_TX_D_4,
        CH0_FF_TX_D_5, CH0_FF_TX_D_6, CH0_FF_TX_D_7, CH0_FF_TX_D_8, CH0_FF_TX_D_9, CH0_FF_TX_D_10,
        CH0_FF_TX_D_11, CH0_FF_TX_D_12, CH0_FF_TX_D_13, CH0_FF_TX_D_14, CH0_FF_TX_D_15,
        CH0_FF_TX_D_16, CH0_FF_TX_D_17, CH0_FF_TX_D_18, CH0_FF_TX_D_19, CH0_FF_TX_D_20,
        CH0_FF_TX_D_21, CH0_FF_TX_D_22, CH0_FF_TX_D_23,
    input CH1_SCIEN, CH1_SCISEL, CH1_FFC_TXPWDNB, CH1_FF_TXI_CLK, CH1_FFC_LANE_TX_RST,
        CH1_FFC_EI_EN, CH1_FF_TX_D_0, CH1_FF_TX_D_1, CH1_FF_TX_D_2, CH1_FF_TX_D_3, CH1_FF_TX_D_4,
        CH1_FF_TX_D_5, CH1_FF_TX_D_6, CH1_FF_TX_D_7, CH1_FF_TX_D_8, CH1_FF_TX_D_9, CH1_FF_TX_D_10,
        CH1_FF_TX_D_11, CH1_FF_TX_D_12, CH1_FF_TX_D_13, CH1_FF_TX_D_14, CH1_FF_TX_D_15,
        CH1_FF_TX_D_16, CH1_FF_TX_D_17, CH1_FF_TX_D_18, CH1_FF_TX_D_19, CH1_FF_TX_D_20,
        CH1_FF_TX_D_21, CH1_FF_TX_D_22, CH1_FF_TX_D_23,
    output CH0_FF_TX_PCLK
);
    assign CH0_FF_TX_PCLK = D_REFCLKI && D_FFC_MACROPDB && !D_FFC_TRST;
endmodule
