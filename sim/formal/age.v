// Counts the ticks since `signal` last changed or the FPGA was configured. A change in this cycle
// shows in `rose` or `fell`, and in `ticks` only from the next.
module age(input clock, tick, signal, output rose, fell, output reg [`BITS - 1:0] ticks = 0);
    reg previous = 0;
    assign rose = signal && !previous;
    assign fell = !signal && previous;
    always @(posedge clock) begin
        previous <= signal;
        if (rose || fell) ticks <= tick;
        else if (tick && !(&ticks)) ticks <= ticks + 1;
    end
endmodule
