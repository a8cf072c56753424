//! The parameters that an ECP5's hard blocks may have.

use crate::sim::netlist::parameters::HardBlock;

pub const HARD_BLOCKS: &[HardBlock] = &[
    // CLKOP closes the loop, and CLKOS is the output. The loop filter is the one that ecppll
    // writes.
    HardBlock {
        kinds: "EHXPLLL",
        modelled: "CLKI_DIV CLKFB_DIV CLKOP_DIV CLKOS_DIV CLKOP_CPHASE CLKOS_CPHASE",
        required: "CLKOS_ENABLE=ENABLED INT_LOCK_STICKY=DISABLED ICP_CURRENT=12 LPF_RESISTOR=8 \
                   MFG_ENABLE_FILTEROPAMP=1 MFG_GMCREF_SEL=2",
        optional: "FEEDBK_PATH=CLKOP CLKOP_ENABLE=ENABLED",
        attributes: "ICP_CURRENT KVCO LPF_* MFG*",
    },
    HardBlock { kinds: "CLKDIVF", required: "DIV=3.5", ..HardBlock::PLAIN },
    // A 7:1 gearbox with no delay. nextpnr states the other modes' settings at their defaults.
    HardBlock {
        kinds: "IOLOGIC",
        modelled: "TXDATA*MUX LSRMUX",
        required: "MODE=ODDRXN ODDRXN.MODE=ODDR71",
        optional: "*.MODE=NONE MIDDRX_MODDRX.WRCLKMUX=NONE MTDDRX.REGSET=RESET \
                   MTDDRX.DQSW_INVERT=DISABLED IOLTOMUX=NONE DELAY.WAIT_FOR_EDGE=DISABLED \
                   DELAY.DEL_VALUE=0 DELAY.OUTDEL=DISABLED LSROMUX=LSRMUX LSRIMUX=LSRMUX CLKOMUX=CLK \
                   CLKIMUX=CLK GSR=DISABLED",
        ..HardBlock::PLAIN
    },
    HardBlock { kinds: "ECLKSYNCB ECLKBRIDGECS TRELLIS_ECLKBUF DCCA USRMCLK", ..HardBlock::PLAIN },
    HardBlock {
        kinds: "TRELLIS_IO",
        modelled: "DIR",
        optional: "DATAMUX_MDDR=PADDO DATAMUX_ODDR=PADDO|IOLDO",
        ..HardBlock::PLAIN
    },
    // The chip selects are tied low. No design has a global reset, so GSR changes nothing.
    HardBlock {
        kinds: "DP16KD",
        modelled: "INITVAL_* DATA_WIDTH_A DATA_WIDTH_B RESETMODE *MUX",
        optional: "REGMODE_*=NOREG CSDECODE_*=0 CS*MUX=0|INV GSR=* ASYNC_RESET_RELEASE=SYNC|ASYNC \
                   WRITEMODE_*=NORMAL|WRITETHROUGH|READBEFOREWRITE",
        ..HardBlock::PLAIN
    },
    HardBlock {
        kinds: "MULT18X18D",
        modelled: "*MUX",
        optional: "REG_*_CLK=NONE SOURCE*MUX=0",
        ..HardBlock::PLAIN
    },
    // Our model of the SERDES checks its data path and adds up its drivers' currents. Nobody has a
    // model of the analogue trims, so they must have the values for which docs/edp.md gives a
    // source. Where two values are accepted, builds of an earlier release have the second.
    HardBlock {
        kinds: "DCUA",
        modelled: "D_REFCK_MODE D_TX_VCO_CK_DIV D_SYNC_LOCAL_EN CH*_UC_MODE CH*_ENC_BYPASS \
                   CH*_TX_GEAR_MODE CH*_TPWDNB CH*_TDRV_POST_EN CH0_TDRV_SLICE* CH1_TDRV_SLICE*",
        required: "D_MACROPDB=1 D_IB_PWDNB=1 D_TXPLL_PWDNB=1 D_BITCLK_LOCAL_EN=1 D_CMUSETI4CPP=3 \
                   D_CMUSETI4CPZ=3 D_CMUSETICP4P=1 D_CMUSETICP4Z=5 D_SETICONST_AUX=1 \
                   D_SETICONST_CH=2 D_SETPLLRC=1 D_REQ_ISET=3 D_PD_ISET=3 D_SETIRPOLY_AUX=2|1 \
                   D_SETIRPOLY_CH=2|1 CH#_FF_TX_H_CLK_EN=1 CH#_FF_TX_F_CLK_DIS=1 CH#_RTERM_TX=19",
        optional: "D_CMUSET*=0 D_RG_EN=0 D_RG_SET=0 CH#_RATE_MODE_TX=0 CH#_TX_CM_SEL=0|1",
        ..HardBlock::PLAIN
    },
];
