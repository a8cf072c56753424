// Clocks a Verilated netlist on command. harness.rs is the other end.
// In: a count, then a byte for each cycle. Out: `pins` after each cycle of the oscillator, and the
// four lanes after each cycle of the SERDES's reference.

#include <cstdint>
#include <cstdio>
#include <vector>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#include <unistd.h>
#endif

#include "Vboard.h"

int main() {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    // Verilator prints its errors on standard output, where they would pass for samples.
    FILE* output = fdopen(dup(1), "wb");
    dup2(2, 1);
    setvbuf(stdout, nullptr, _IONBF, 0);
    Vboard board;
    CData* clocks[] = {&board.oscillator, &board.word_clock, &board.serdes_clock};
    std::vector<uint8_t> cycles;
    std::vector<uint32_t> samples;
    uint32_t count;
    while (fread(&count, sizeof count, 1, stdin) == 1) {
        cycles.resize(count);
        if (fread(cycles.data(), 1, count, stdin) != count) return 1;
        for (const uint8_t cycle : cycles) {
            const int clock = cycle & 3;
            board.aux = cycle >> 2 & 1;
            board.hpd = cycle >> 3 & 1;
            board.button = cycle >> 4 & 1;
            for (const int level : {0, 1}) {
                *clocks[clock] = level;
                board.eval();
            }
            if (clock == 0) samples.push_back(board.pins);
            if (clock == 2) {
                samples.insert(samples.end(), {board.lane0, board.lane1, board.lane2, board.lane3});
            }
        }
        fwrite(samples.data(), sizeof(uint32_t), samples.size(), output);
        fflush(output);
        samples.clear();
    }
    return 0;
}
