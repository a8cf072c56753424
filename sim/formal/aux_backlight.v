// The rules of a backlight that is controlled over AUX. This circuit models the AUX channel and the
// panel, and connects them to the power sequencer and the backlight block. power.v proves the rest
// of the sequence, which does not depend on the backlight block.

// The proof shows that no `broken_` output can ever be 1, and that each `reached_` output can. The
// solver chooses every input afresh in each cycle.
module watcher(
    input clock, tick, locked, wanted, trains, input [6:0] percent,
    input grants, arrives, takes, ends, succeeds, forgets, input [3:0] failure,
    input [4:0] index, input [7:0] noise,

    output broken_told_on_outside_the_sequence,
    output broken_told_on_before_its_brightness,
    output broken_left_lit,
    output broken_off_is_put_off,
    output broken_write_is_not_offered,
    output reached_lit_over_aux,
    output reached_dimmed_while_lit,
    output reached_dark_before_the_supply_falls,
    output reached_dark_at_the_second_try,
    output reached_supply_off_without_an_answer
);
    // The controls that the panel offers over AUX. The solver chooses them once, and they never
    // change.
    reg can_switch, can_dim;
    reg granted = 0, had_video = 0;
    wire vdd, video, supply, enable, needs_channel, start;
    // Video cannot start while the backlight block holds the channel, because training needs it.
    wire has_video = trains && video && (had_video || !granted);

    reg busy = 0, will_succeed = 0, is_taken = 0;
    reg [1:0] given = 0;
    wire [28:0] request;
    wire [7:0] written, offset = request[23:16];
    wire is_capability_read = busy && offset == 8'h01, is_switch = busy && offset == 8'h20,
        is_brightness = busy && offset == 8'h21;
    // A transaction that fails may deliver any bytes, and the panel may or may not have acted on
    // it.
    wire arrived = busy && arrives && !(will_succeed && given == 2);
    wire [7:0] offer = given == 0 ? {noise[7:3], can_switch, noise[1:0]}
        : {noise[7:2], can_dim || (noise[1] && noise[0]), !can_dim && noise[0]};
    wire done = busy && ends && !arrived && (!will_succeed || (is_taken && given == 2));
    wire [3:0] outcome = will_succeed ? 0 : failure | {3'b0, !failure};
    wire is_taking = busy && takes && !done && vdd;

    top sequencer(
        .clock(clock), .waits(`WAITS), .tick(tick), .power_on(wanted), .locked(locked),
        .no_video$0(!has_video),
        .vdd(vdd), .video(video), .supply(supply), .enable(enable)
    );
    backlight backlight(
        .clock(clock), .powered(video), .has_video(has_video), .enable(enable), .percent(percent),
        .aux$needs_channel(needs_channel), .aux$granted(granted), .aux$start(start),
        .aux$request(request),
        .aux$data_out(written), .aux$outcome(outcome),
        .aux$progress({done, arrived, will_succeed && is_capability_read ? offer : noise, index})
    );

    // The panel's backlight registers. While there is no video, the panel may be reset and lose
    // them.
    reg lit = 0, has_brightness = 0, had_brightness = 0, was_refused = 0;
    reg [2:0] was_enabled = 0;
    reg wanted_channel = 0, was_powered = 0;
    reg [1:0] other_transactions = 0;
    wire is_overdue = lit && video && !enable && !was_enabled;
    always @(posedge clock) begin
        {can_switch, can_dim} <= {can_switch, can_dim};
        granted <= needs_channel && (granted || grants);
        had_video <= has_video;
        if (start) {busy, will_succeed, is_taken, given} <= {1'b1, succeeds, 3'b0};
        if (done) busy <= 0;
        if (arrived) given <= given + 1;
        if (is_taking) is_taken <= 1;
        if (is_taking && is_switch) lit <= written[0];
        if (is_taking && is_brightness) has_brightness <= 1;
        if (!vdd || (forgets && !has_video)) {lit, has_brightness} <= 0;

        had_brightness <= has_brightness;
        was_enabled <= {was_enabled[1:0], enable};
        wanted_channel <= needs_channel;
        was_powered <= video;
        was_refused <= is_overdue && (was_refused || (is_switch && done && !will_succeed));
        if (!is_overdue || is_switch) other_transactions <= 0;
        else if (done) other_transactions <= other_transactions + 1;
    end

    wire is_told_on = is_switch && written[0];
    assign broken_told_on_outside_the_sequence =
        is_told_on && !(was_enabled[0] && was_powered && supply && vdd);
    assign broken_told_on_before_its_brightness =
        is_told_on && can_dim && !has_brightness && !had_brightness;
    assign broken_left_lit = is_overdue && !needs_channel && !wanted_channel;
    // A change of brightness, which takes two transactions, may finish before the backlight is
    // switched off.
    assign broken_off_is_put_off = other_transactions == 3;
    assign broken_write_is_not_offered = (is_switch && !can_switch) || (is_brightness && !can_dim);

    wire goes_dark = is_overdue && supply && is_taking && is_switch && !written[0];
    assign reached_lit_over_aux = lit && enable && can_dim;
    assign reached_dimmed_while_lit = lit && enable && is_brightness;
    assign reached_dark_before_the_supply_falls = goes_dark;
    assign reached_dark_at_the_second_try = goes_dark && was_refused;
    assign reached_supply_off_without_an_answer = lit && !supply;
endmodule
