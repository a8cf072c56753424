// The limits that protect a bitstream, as a circuit that listens to the flash's pads and decodes
// what they send as a chip would. The pictures' area runs from `START up to, but without, `END.

// Shifts a command in as a chip does. The outputs describe all that has come since CS fell, including
// this cycle's bit. The count of whole bytes stops at 5.
module decoder(
    input clock, cs, rises, io0,
    output reg [2:0] bytes, bits, output reg [7:0] opcode, output reg [23:0] address
);
    reg [37:0] earlier = 0;
    always @(posedge clock) earlier <= {bytes, bits, opcode, address};
    always @* begin
        {bytes, bits, opcode, address} = cs ? 38'd0 : earlier;
        if (rises && !cs) begin
            if (bytes == 0) opcode = {opcode[6:0], io0};
            if (bytes == 1) address[23:16] = {address[22:16], io0};
            if (bytes == 2) address[15:8] = {address[14:8], io0};
            if (bytes == 3) address[7:0] = {address[6:0], io0};
            if (bits == 7 && bytes != 5) bytes = bytes + 1;
            bits = bits + 1;
        end
    end
endmodule

// The proof shows that no `broken_` output can ever be 1, and that each `reached_` output can. In
// each cycle of the word clock, the solver chooses every input of the design.
module watcher(
    input clock,

    output broken_opcode,
    output broken_address,
    output broken_erase_length,
    output broken_program_length,
    output broken_enable_length,
`ifdef CYCLES_2
    output broken_hold,
`endif
    output broken_invariant,

    output reached_wake,
    output reached_identify,
    output reached_read,
    output reached_status,
    output reached_write_enable,
    output reached_unlock,
    output reached_sector_erase_in_first_block,
    output reached_sector_erase_in_last_block,
    output reached_block_erase_in_first_block,
    output reached_block_erase_in_last_block,
    output reached_program_in_first_block,
    output reached_program_in_last_block
);
    // SCK rises once for each cycle in which `rises` is high.
    wire cs, rises, drive, level;
    storage storage(clock, cs, rises, drive, level, broken_invariant);
    wire io0 = drive ? level : 1'b1;

    wire [2:0] bytes, bits;
    wire [7:0] opcode;
    wire [23:0] address;
    decoder chip(clock, cs, rises, io0, bytes, bits, opcode, address);
    wire has_opcode = bytes >= 1, has_address = bytes >= 4;
    wire is_erase = opcode == 8'h20 || opcode == 8'hd8, is_program = opcode == 8'h02;
    wire is_enable = opcode == 8'h06 || opcode == 8'h98;
    wire only_reads = opcode == 8'hab || opcode == 8'h9f || opcode == 8'h3b || opcode == 8'h05;

    // The bytes that the command may change. A program wraps round inside its page.
    wire [23:0] span = opcode == 8'hd8 ? 24'hffff : opcode == 8'h20 ? 24'hfff : 24'hff;
    wire [24:0] lowest = address & ~span, highest = address | span;

    assign broken_opcode = has_opcode && !(only_reads || is_enable || is_erase || is_program);
    assign broken_address =
        has_address && (is_erase || is_program) && (lowest < `START || highest >= `END);

    // A chip carries a write out when CS rises, so these describe what CS would end now.
    reg is_bad_erase = 0, is_bad_program = 0, is_bad_enable = 0;
    always @(posedge clock) begin
        is_bad_erase <= has_opcode && is_erase && !(bytes == 4 && bits == 0);
        is_bad_program <= has_opcode && is_program && !(bytes == 5 && bits == 0);
        is_bad_enable <= has_opcode && is_enable && !(bytes == 1 && bits == 0);
    end
    assign broken_erase_length = cs && is_bad_erase;
    assign broken_program_length = cs && is_bad_program;
    assign broken_enable_length = cs && is_bad_enable;

`ifdef CYCLES_2
    // If SCK's period takes two cycles, a pad may delay its rise until the second. The chip must see
    // the same levels then.
    reg rose = 0, cs_before = 1, io0_before = 1;
    always @(posedge clock) {rose, cs_before, io0_before} <= {rises, cs, io0};
    assign broken_hold = rose && (rises || cs != cs_before || io0 != io0_before);
`endif

    wire in_first = address < `START + 'h10000, in_last = address >= `END - 'h10000;
    assign reached_wake = has_opcode && opcode == 8'hab;
    assign reached_identify = has_opcode && opcode == 8'h9f;
    assign reached_read = has_opcode && opcode == 8'h3b;
    assign reached_status = has_opcode && opcode == 8'h05;
    assign reached_write_enable = has_opcode && opcode == 8'h06;
    assign reached_unlock = has_opcode && opcode == 8'h98;
    assign reached_sector_erase_in_first_block = has_address && opcode == 8'h20 && in_first;
    assign reached_sector_erase_in_last_block = has_address && opcode == 8'h20 && in_last;
    assign reached_block_erase_in_first_block = has_address && opcode == 8'hd8 && in_first;
    assign reached_block_erase_in_last_block = has_address && opcode == 8'hd8 && in_last;
    assign reached_program_in_first_block = bytes == 5 && is_program && in_first;
    assign reached_program_in_last_block = bytes == 5 && is_program && in_last;
endmodule
