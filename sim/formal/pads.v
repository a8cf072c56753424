// The limits that protect a panel, as a circuit that watches a whole design from outside: its power
// pins, the enable of every pad of its link, and the lock of every PLL. Time is counted in cycles of
// the control clock.

// The proof shows that no `broken_` output can ever be 1, and that each `reached_` output can. The
// solver chooses the locks afresh in each cycle, and also every input of `top` that is left open
// here.
module watcher(
    input clock, input [`PLLS - 1:0] locks,

    output broken_driven_without_vdd,
    output broken_driven_without_lock,
    output broken_lit_without_lock,
    output broken_vdd_stays_without_lock,
    output broken_backlight_without_vdd,
    output broken_off_time,
`ifndef EDP
    // An eDP panel shows black by itself while its lanes are idle, so the next two rules are only
    // for LVDS.
    output broken_vdd_stays_without_video,
    output broken_video_off_to_vdd_off,
`endif
    output reached_lit,
    output reached_lock_lost_while_lit,
    output reached_lit_again
);
    wire vdd, supply, pwm, enable;
    wire [`PADS - 1:0] pad_enables;
    top board(
        .pll_locks(locks), .pad_enables(pad_enables), .panel_vdd_en(vdd),
        .backlight_supply_en(supply), .backlight_pwm(pwm), .backlight_en(enable)
    );
    wire [`PADS - 1:0] driven = `ENABLES_ARE_LOW ? ~pad_enables : pad_enables;
    // The panel has video only while every pad is driven, and is at risk while any is.
    wire video = &driven, is_driven = |driven;

    // `lost` rises with any cycle without lock while VDD is on, and lasts until VDD has fallen.
    reg lost = 0, had_video = 0, was_lost_while_lit = 0, was_off_after_that = 0;
    always @(posedge clock) begin
        lost <= vdd && (lost || !(&locks));
        had_video <= vdd && (had_video || video);
        was_lost_while_lit <= was_lost_while_lit || reached_lock_lost_while_lit;
        was_off_after_that <= was_off_after_that || (was_lost_while_lit && !vdd);
    end

    wire [`BITS - 1:0] vdd_age, video_age, lost_age;
    wire vdd_rose, vdd_fell, video_rose, video_fell, lost_rose, lost_fell;
    age of_vdd(clock, 1'b1, vdd, vdd_rose, vdd_fell, vdd_age);
    age of_video(clock, 1'b1, video, video_rose, video_fell, video_age);
    age of_lost(clock, 1'b1, lost, lost_rose, lost_fell, lost_age);
    wire is_overdue = lost && !lost_rose && lost_age > `LATENCY;

    assign broken_driven_without_vdd = is_driven && !vdd;
    assign broken_driven_without_lock = is_driven && is_overdue;
    assign broken_lit_without_lock = (pwm || enable) && is_overdue;
    assign broken_vdd_stays_without_lock =
        vdd && is_overdue && lost_age > `LONGEST_VIDEO_OFF_TO_VDD_OFF + `LATENCY;
    assign broken_backlight_without_vdd = (supply || pwm || enable) && !vdd;
    assign broken_off_time = vdd_rose && vdd_age < `OFF_TIME;
`ifndef EDP
    // If lock goes just as video is due, the pads may never be driven. The wait then counts from the loss.
    assign broken_vdd_stays_without_video = vdd && !vdd_rose && !video && !video_fell && (had_video
        ? video_age > `LONGEST_VIDEO_OFF_TO_VDD_OFF + `LATENCY
        : !lost && vdd_age > `LONGEST_VDD_TO_VIDEO + `LATENCY);
    assign broken_video_off_to_vdd_off =
        vdd_fell && had_video && (is_driven || video_fell || video_age < `VIDEO_OFF_TO_VDD_OFF);
`endif

    assign reached_lit = enable && pwm && video;
    assign reached_lock_lost_while_lit = reached_lit && lost;
    assign reached_lit_again = was_off_after_that && reached_lit;
endmodule
