// Stops or starts a clock, four cycles after `stop` changes.
module relight_stand_in_gate(input clock, stop, output gated);
    reg [3:0] open = 0;
    always @(negedge clock) open <= {open[2:0], !stop};
    assign gated = clock && open[3];
endmodule

// Divides a clock by 3.5.
module relight_stand_in_divider(input clock, reset, output divided);
    reg [2:0] edges = 0;
    reg first = 0, second = 0;
    always @(posedge clock) begin
        edges <= reset || edges == 6 ? 0 : edges + 1;
        first <= !reset && (edges == 1 || edges == 2);
    end
    always @(negedge clock) second <= edges >= 5;
    assign divided = first || second;
endmodule

// Takes a word on each cycle of `slow`, and sends it on both edges of `fast`, bit 0 first.
module relight_stand_in_gearbox(input fast, slow, reset, input [6:0] word, output serial);
    reg [2:0] edges = 0;
    reg [6:0] held = 0, first = 0, second = 0;
    always @(posedge slow) held <= word;
    always @(posedge fast) begin
        edges <= reset || edges == 6 ? 0 : edges + 1;
        if (edges == 3) first <= held;
        if (edges == 6) second <= held;
    end
    wire [13:0] slots = {first[1:0], second, first[6:2]};
    assign serial = slots[{edges, !fast}];
endmodule
