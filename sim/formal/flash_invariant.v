// Gives `flash.v` the pads of the storage block, and states how the block's registers follow the
// command on those pads. With this invariant the solver needs only a short induction, where it would
// otherwise search for minutes. The invariant is proved like any rule, and is never assumed, so a
// mistake here can make the proof fail or run for long, but cannot make it pass.
module storage(input clock, output cs, rises, drive, level, broken_invariant);
    wire [1:0] w_step;
    wire [2:0] period;
    wire [3:0] operation, r_step;
    wire [7:0] w_opcode, block, shifter;
    wire [8:0] index, last_index;
    wire [13:0] remaining;
    wire [31:0] command;
    wire is_ending;
    top block_under_proof(
        .clock(clock), .pins$cs(cs), .\pads.sck_pad.port$rises (rises),
        .\pads.io0_pad.drive (drive), .\pads.io0_pad.level (level),
        .\client$0.writer.step (w_step), .\client$0.writer.period (period),
        .\client$0.writer.operation (operation), .\client$0.writer.opcode (w_opcode),
        .\client$0.writer.block (block), .\client$0.writer.shifter (shifter),
        .\client$0.writer.index (index), .\client$0.writer.last_index (last_index),
        .\reader.step (r_step), .\reader.remaining (remaining), .\reader.command (command),
        .\reader.is_ending (is_ending)
    );
    // These are the numbers of the variants of the writer's `Step` and `Operation`, and of the
    // reader's `Step`.
    localparam W_IDLE = 0, W_GAP = 1, W_BYTE = 2, W_DRAIN = 3, ERASE_SECTOR = 3, PROGRAM = 5;
    localparam R_GAP = 1, R_WAKE = 2, R_WAKING = 3, R_IDENTIFY = 4, R_ADDRESS = 5, R_DUMMY = 6;

    wire [2:0] bytes, bits;
    wire [7:0] opcode;
    wire [23:0] address;
    decoder chip(clock, cs, rises, !drive || level, bytes, bits, opcode, address);
    wire [5:0] clocks = {bytes, bits};

    // Returns the byte that is being sent, from the bits that have gone and those still to go.
    function [7:0] whole(input [7:0] sent, unsent, input [2:0] count);
        whole = sent << (4'd8 - count) | unsent >> count;
    endfunction
    function is_in_area(input [7:0] number);
        is_in_area = {number, 16'd0} >= `START && {number, 16'd0} < `END;
    endfunction

    wire is_harmless =
        bytes == 0 || opcode == 8'hab || opcode == 8'h9f || opcode == 8'h3b || opcode == 8'h05;
    wire is_erase = opcode == 8'h20 || opcode == 8'hd8, is_program = opcode == 8'h02;
    wire may_end = is_harmless || ((opcode == 8'h06 || opcode == 8'h98) && clocks == 8)
        || (is_erase && clocks == 32) || (is_program && clocks == 40);
    wire address_holds = bytes < 2 || !(is_erase || is_program) || is_in_area(address[23:16]);

    wire byte_holds = bits == period
        && (bytes == 0 ? whole(opcode, shifter, bits) : opcode) == w_opcode
        && (bytes != 1 || whole(address[23:16], shifter, bits) == block)
        && (bytes == 5 ? is_program : index == bytes && index <= last_index);
    wire writer_holds = (operation < ERASE_SECTOR || operation > PROGRAM || is_in_area(block))
        && (w_step != W_GAP || (may_end && (period == 0 || cs)))
        && (w_step != W_BYTE || byte_holds)
        && (w_step != W_DRAIN || may_end);

    wire is_sending = r_step == R_WAKE || r_step == R_IDENTIFY || r_step == R_ADDRESS;
    wire [7:0] r_opcode = r_step == R_WAKE ? 8'hab : r_step == R_IDENTIFY ? 8'h9f : 8'h3b;
    wire sending_holds = clocks + remaining == (r_step == R_WAKE ? 7 : 31)
        && is_ending == (remaining == 0)
        && (bytes == 0 ? whole(opcode, command[31:24], bits) : opcode) == r_opcode;
    wire reader_holds = is_harmless
        && (!(r_step == R_GAP || r_step == R_WAKING) || !is_ending || (cs && remaining == 0))
        && (!is_sending || sending_holds)
        && (r_step < R_DUMMY || bytes != 0);

    assign broken_invariant =
        !(address_holds && bytes <= 5 && (w_step == W_IDLE ? reader_holds : writer_holds));
endmodule
