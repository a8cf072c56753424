// The rules of the power sequence, as a circuit that watches five outputs: VDD, video, and the
// backlight's supply, PWM and enable. It knows nothing of how they are made. The macros give the
// schedule's waits, in the unit that `tick` counts.

// The proof shows that no `broken_` output can ever be 1, and that each `reached_` output can. The
// solver chooses every input afresh in each cycle, and also every input of `top` that is left open
// here.
module watcher(
    input clock, free_tick, locked, wanted, no_video,

    output broken_video_without_vdd,
    output broken_backlight_without_video,
    output broken_backlight_without_supply,
    output broken_backlight_without_lock,
    output broken_video_without_lock,
    output broken_vdd_awaits_video_too_long,
    output broken_fault_to_supply_off,
    output broken_supply_outlasts_vdd,
    output broken_off_time,
    output broken_vdd_to_video,
    output broken_video_too_late,
    output broken_video_to_supply,
    output broken_supply_to_pwm,
    output broken_pwm_off_to_supply_off,
    output broken_supply_off_to_video_off,
    output broken_video_off_to_vdd_off,
    output broken_vdd_off_too_late,
    output broken_never_goes_dark,
`ifdef SEQUENCER
    output broken_pwm_to_enable,
    output broken_enable_off_to_pwm_off,
    output broken_video_never_starts,
    output broken_never_lights,
    output broken_off_without_cause,
`endif
`ifdef EDP
    output broken_backlight_starts_without_picture,
    output broken_enable_without_picture,
    output broken_supply_stays_without_picture,
    output broken_picture_to_backlight,
    output reached_waiting_for_picture,
    output reached_lit_again_with_video_kept,
    output reached_picture_lost_half_way,
    output reached_off_while_backlight_goes_down,
`endif
    output reached_lit,
    output reached_off_after_lit,
    output reached_lit_again,
    output reached_lock_lost_while_lit,
    output reached_turned_back_half_way
);
    wire vdd, video, supply, pwm, enable;
`ifdef SEQUENCER
    // The sequencer alone: ticks come at any spacing, and `pwm` is the PWM's gate.
    wire tick = free_tick;
    top sequencer(
        .clock(clock), .waits(`WAITS), .tick(tick), .power_on(wanted), .locked(locked),
`ifdef EDP
        .no_video$0(no_video),
`endif
        .vdd(vdd), .video(video), .supply(supply), .pwm(pwm), .enable(enable)
    );
`else
    // The whole power control, with the button and the host's registers left open. Time is counted in
    // cycles, and `pwm` is the pin.
    wire tick = 1;
    top control(
        .clock(clock), .waits(`WAITS), .power_allowed(wanted), .locked(locked),
`ifdef EDP
        .no_video$0(no_video),
`endif
        .video_on(video), .pins({enable, pwm, supply, vdd})
    );
`endif

    wire [`BITS - 1:0] vdd_age, video_age, supply_age, pwm_age, enable_age, go_age, wanted_age;
    wire vdd_rose, video_rose, supply_rose, pwm_rose, enable_rose, go_rose, wanted_rose;
    wire vdd_fell, video_fell, supply_fell, pwm_fell, enable_fell, go_fell, wanted_fell;
    wire go = wanted && locked;
    age of_vdd(clock, tick, vdd, vdd_rose, vdd_fell, vdd_age);
    age of_video(clock, tick, video, video_rose, video_fell, video_age);
    age of_supply(clock, tick, supply, supply_rose, supply_fell, supply_age);
    age of_pwm(clock, tick, pwm, pwm_rose, pwm_fell, pwm_age);
    age of_enable(clock, tick, enable, enable_rose, enable_fell, enable_age);
    age of_go(clock, tick, go, go_rose, go_fell, go_age);
    age of_wanted(clock, tick, wanted, wanted_rose, wanted_fell, wanted_age);

`ifdef EDP
    wire picture = !no_video;
`else
    wire picture = 1;
`endif
    wire [`BITS - 1:0] picture_age;
    wire picture_rose, picture_fell;
    age of_picture(clock, tick, picture, picture_rose, picture_fell, picture_age);

    reg [2:0] was_locked = 0;
    reg had_video = 0, was_lit = 0, was_off_after_lit = 0;
    // `fault` means that lock was lost while video ran. The waits that should precede the end of
    // video cannot be kept then, so other rules take their place until VDD has fallen.
    reg fault = 0;
    always @(posedge clock) begin
        fault <= vdd && (fault || (video && !was_locked[1]));
        was_locked <= {was_locked[1:0], locked};
        had_video <= vdd && (had_video || video);
        was_lit <= was_lit || reached_lit;
        was_off_after_lit <= was_off_after_lit || reached_off_after_lit;
    end

    assign broken_video_without_vdd = video && !vdd;
    // The PWM's pin is a register behind its gate, so in a fault it falls a cycle after video.
    assign broken_backlight_without_video =
        ((supply && !fault) || (pwm && !(fault && video_fell)) || enable) && !video;
    assign broken_backlight_without_supply = (pwm || enable) && !supply;
    assign broken_backlight_without_lock = enable && !was_locked[2];
    assign broken_video_without_lock = video && !was_locked[2];
    assign broken_vdd_awaits_video_too_long =
        vdd && !vdd_rose && !video && !had_video && vdd_age > `VDD_TO_VIDEO + `SLACK;
    assign broken_fault_to_supply_off =
        fault && supply_fell && (video_fell || video_age < `FAULT_TO_SUPPLY_OFF);
    assign broken_supply_outlasts_vdd = !vdd && (supply || supply_fell);

    assign broken_off_time = vdd_rose && vdd_age < `OFF_TIME;
    assign broken_vdd_to_video = video_rose && (vdd_rose || vdd_age < `VDD_TO_VIDEO);
    assign broken_video_too_late = video_rose && vdd_age > `VDD_TO_VIDEO + `SLACK;
    assign broken_video_to_supply = supply_rose && (video_rose || video_age < `VIDEO_TO_SUPPLY);
    assign broken_supply_to_pwm = pwm_rose && (supply_rose || supply_age < `SUPPLY_TO_PWM);

    assign broken_pwm_off_to_supply_off =
        supply_fell && !fault && (pwm_fell || pwm_age < `PWM_OFF_TO_SUPPLY_OFF);
    assign broken_supply_off_to_video_off =
        video_fell && !fault && (supply_fell || supply_age < `SUPPLY_OFF_TO_VIDEO_OFF);
    assign broken_video_off_to_vdd_off =
        vdd_fell && (video_fell || video_age < `VIDEO_OFF_TO_VDD_OFF);
    assign broken_vdd_off_too_late =
        had_video && !video && !video_fell && video_age > `VIDEO_OFF_TO_VDD_OFF + `SLACK;
    assign broken_never_goes_dark = vdd && !wanted && !wanted_fell && wanted_age > `WAY_DOWN;

`ifdef SEQUENCER
    assign broken_pwm_to_enable = enable_rose && (!pwm || pwm_rose || pwm_age < `PWM_TO_ENABLE);
    assign broken_enable_off_to_pwm_off =
        pwm_fell && !fault && (enable || enable_fell || enable_age < `ENABLE_OFF_TO_PWM_OFF);

    // A link is trained only once video is on, so video must not wait for a picture.
    assign broken_video_never_starts = !video && go && !go_rose && go_age > `WAY_DOWN + `WAY_TO_VIDEO;

    // `ready` has its own timer, because stating this rule with `go_age` and `picture_age` takes
    // the solver many minutes.
    wire [`BITS - 1:0] ready_age;
    wire ready = go && picture, ready_rose, ready_fell;
    age of_ready(clock, tick, ready, ready_rose, ready_fell, ready_age);
    assign broken_never_lights = !enable && ready && !ready_rose && ready_age > `WAY_DOWN + `WAY_UP;

    // Video or VDD may go off only if `wanted` or lock has been lost since VDD rose.
    reg had_cause = 0;
    always @(posedge clock) had_cause <= !wanted || !(&was_locked) || (had_cause && vdd);
    assign broken_off_without_cause = (video_fell || vdd_fell) && !had_cause;
`endif

`ifdef EDP
    // `lost_while_lit` lasts until video falls.
    reg had_picture = 0, lost_while_lit = 0, cut_short = 0;
    always @(posedge clock) begin
        had_picture <= picture;
        lost_while_lit <= video && (lost_while_lit || (enable && !picture));
        cut_short <= lost_while_lit && (cut_short || (supply && !enable && wanted_fell));
    end
`ifdef SEQUENCER
    wire backlight_rose = supply_rose || pwm_rose || enable_rose;
`else
    // The PWM's pin goes on pulsing until its turn comes to stop.
    wire backlight_rose = supply_rose || enable_rose;
`endif
    wire waiting = !picture && !picture_fell;

    assign broken_backlight_starts_without_picture = backlight_rose && !had_picture;
    assign broken_enable_without_picture = enable && !had_picture;
    assign broken_supply_stays_without_picture =
        supply && !fault && waiting && picture_age > `BACKLIGHT_DOWN;
    assign broken_picture_to_backlight =
        backlight_rose && had_picture && picture_age < `VIDEO_TO_SUPPLY;

    assign reached_waiting_for_picture =
        video && !video_rose && video_age > `WAY_UP && !was_lit && waiting;
    assign reached_lit_again_with_video_kept = lost_while_lit && enable_rose;
    reg turned_back = 0;
    always @(posedge clock) turned_back <= video && (turned_back || reached_turned_back_half_way);
    assign reached_picture_lost_half_way = turned_back && enable_rose;
    assign reached_off_while_backlight_goes_down = cut_short && video_fell;
`endif

    assign reached_lit = enable && pwm;
    assign reached_off_after_lit = was_lit && !vdd;
    assign reached_lit_again = was_off_after_lit && reached_lit;
    assign reached_lock_lost_while_lit = enable_fell && !was_locked[2] && wanted;
    assign reached_turned_back_half_way = supply_fell && !was_lit;
endmodule
