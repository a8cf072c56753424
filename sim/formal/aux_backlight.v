// The rules of a backlight that is served over AUX, as a circuit that plays the channel and the panel
// to the sequencer and the backlight's block. power.v proves the rest of the sequence, which takes
// nothing from that block.

// No `broken` output can ever be 1, and each `reached` output can. The solver chooses every input
// afresh in each cycle.
module watcher(
    input clock, tick, locked, wanted, trains, input [6:0] percent,
    input lends, arrives, takes, ends, succeeds, forgets, input [3:0] failure,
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
    // What the panel offers: the solver chooses once.
    reg can_switch, can_dim;
    reg owns = 0, had_video = 0;
    wire vdd, video, supply, enable, wants, start;
    // Training needs the channel.
    wire has_video = trains && video && (had_video || !owns);

    reg busy = 0, is_sound = 0, is_taken = 0;
    reg [1:0] given = 0;
    wire [28:0] request;
    wire [7:0] written, offset = request[23:16];
    wire is_survey = busy && offset == 8'h01, is_switch = busy && offset == 8'h20,
        is_brightness = busy && offset == 8'h21;
    // A transaction that fails may bring any bytes, and may or may not have been taken.
    wire arrived = busy && arrives && !(is_sound && given == 2);
    wire [7:0] offer = given == 0 ? {noise[7:3], can_switch, noise[1:0]}
        : {noise[7:2], can_dim || (noise[1] && noise[0]), !can_dim && noise[0]};
    wire done = busy && ends && !arrived && (!is_sound || (is_taken && given == 2));
    wire [3:0] outcome = is_sound ? 0 : failure | {3'b0, !failure};
    wire is_taking = busy && takes && !done && vdd;

    top sequencer(
        .clock(clock), .waits(`WAITS), .tick(tick), .power_on(wanted), .locked(locked), .no_video$0(!has_video),
        .vdd(vdd), .video(video), .supply(supply), .enable(enable)
    );
    backlight backlight(
        .clock(clock), .powered(video), .has_video(has_video), .enable(enable), .percent(percent),
        .aux$wants(wants), .aux$owns(owns), .aux$start(start), .aux$request(request),
        .aux$data_out(written), .aux$outcome(outcome),
        .aux$progress({done, arrived, is_sound && is_survey ? offer : noise, index})
    );

    // The panel's registers. Without video it may have been reset.
    reg lit = 0, has_brightness = 0, had_brightness = 0, was_refused = 0;
    reg [2:0] was_enabled = 0;
    reg wanted_channel = 0, was_powered = 0;
    reg [1:0] other_errands = 0;
    wire is_overdue = lit && video && !enable && !was_enabled;
    always @(posedge clock) begin
        {can_switch, can_dim} <= {can_switch, can_dim};
        owns <= wants && (owns || lends);
        had_video <= has_video;
        if (start) {busy, is_sound, is_taken, given} <= {1'b1, succeeds, 3'b0};
        if (done) busy <= 0;
        if (arrived) given <= given + 1;
        if (is_taking) is_taken <= 1;
        if (is_taking && is_switch) lit <= written[0];
        if (is_taking && is_brightness) has_brightness <= 1;
        if (!vdd || (forgets && !has_video)) {lit, has_brightness} <= 0;

        had_brightness <= has_brightness;
        was_enabled <= {was_enabled[1:0], enable};
        wanted_channel <= wants;
        was_powered <= video;
        was_refused <= is_overdue && (was_refused || (is_switch && done && !is_sound));
        if (!is_overdue || is_switch) other_errands <= 0;
        else if (done) other_errands <= other_errands + 1;
    end

    wire is_told_on = is_switch && written[0];
    assign broken_told_on_outside_the_sequence =
        is_told_on && !(was_enabled[0] && was_powered && supply && vdd);
    assign broken_told_on_before_its_brightness =
        is_told_on && can_dim && !has_brightness && !had_brightness;
    assign broken_left_lit = is_overdue && !wants && !wanted_channel;
    // A change of brightness, which is two transactions, may be under way.
    assign broken_off_is_put_off = other_errands == 3;
    assign broken_write_is_not_offered = (is_switch && !can_switch) || (is_brightness && !can_dim);

    wire goes_dark = is_overdue && supply && is_taking && is_switch && !written[0];
    assign reached_lit_over_aux = lit && enable && can_dim;
    assign reached_dimmed_while_lit = lit && enable && is_brightness;
    assign reached_dark_before_the_supply_falls = goes_dark;
    assign reached_dark_at_the_second_try = goes_dark && was_refused;
    assign reached_supply_off_without_an_answer = lit && !supply;
endmodule
