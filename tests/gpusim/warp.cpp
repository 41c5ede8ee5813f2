// Warps take turns, and the lanes of each run together until a branch parts them.
#include "warp.h"

#include <algorithm>
#include <cfenv>
#include <cstring>
#include <deque>

namespace gpusim {
namespace {

// Short beside a thread's work, so that warps compete for it as they do on hardware, and long
// beside the time that it takes to bring a warp's registers into the cache.
constexpr uint64_t TURN = 10000;

struct Visits {
    uint64_t warps = 0;
    uint64_t threads = 0;
};

// The caller's rounding mode and flush-to-zero flags neither reach the kernel nor change.
class DefaultArithmetic {
public:
    DefaultArithmetic() {
        (void)std::fegetenv(&before);
        (void)std::fesetenv(FE_DFL_ENV);
    }
    ~DefaultArithmetic() {
        (void)std::fesetenv(&before);
    }
    DefaultArithmetic(const DefaultArithmetic &) = delete;
    DefaultArithmetic &operator=(const DefaultArithmetic &) = delete;

private:
    std::fenv_t before{};
};

Warp take_warp(const Program &program, std::vector<Warp> &spare) {
    Warp warp;
    if (!spare.empty()) {
        warp = std::move(spare.back());
        spare.pop_back();
        return warp;
    }
    warp.registers.assign(program.register_count * Warp::STRIDE, POISON);
    warp.frames.resize(program.frame_bytes + 1);
    std::fill_n(warp[ZERO], WARP_SIZE, 0);
    for (const auto &[value, where] : program.literals) {
        std::fill_n(warp[where], WARP_SIZE, value);
    }
    return warp;
}

void place(Warp &warp, unsigned lane, Register id, Register size, uint64_t index, Extent extent) {
    for (Register axis = 0; axis < 3; axis++) {
        warp[id + axis][lane] = index % extent[axis];
        warp[size + axis][lane] = extent[axis];
        index /= extent[axis];
    }
}

void start(Warp &warp, Launch &launch, uint64_t block, uint64_t first_thread) {
    Mask lanes = 0;
    for (unsigned lane = 0; lane < WARP_SIZE && first_thread + lane < volume(launch.block);
         lane++) {
        lanes |= Mask{1} << lane;
        warp[LANE_ID][lane] = lane;
        place(warp, lane, THREAD_ID, BLOCK_SIZE, first_thread + lane, launch.block);
        place(warp, lane, BLOCK_ID, GRID_SIZE, block, launch.grid);
    }
    poison(warp.frames.data(), warp.frames.size());
    for (size_t i = 0; i < launch.arguments.size(); i++) {
        const Variable &parameter = launch.program->variables[launch.kernel->parameters[i]];
        std::memcpy(&warp.frames[parameter.start], launch.arguments[i].data(), parameter.size);
    }
    warp.paths = {{launch.kernel->entry, launch.kernel->exit, lanes}};
    warp.executed = 0;
    warp.launch = &launch;
}

// Moves `path` to what follows its block, and leaves on the warp's stack what must wait.
void leave(Warp &warp, const Block &block, Path &path) {
    if (block.callee != NONE) {
        const Function &callee = warp.launch->program->functions[block.callee];
        warp.paths.push_back({block.next, path.join, path.lanes});
        path = {callee.entry, callee.exit, path.lanes};
        return;
    }
    if (block.taken == NONE || block.next == NONE) {
        path.block = std::max(block.taken, block.next);
        return;
    }
    const Mask taken = passing(warp, block.guard, path.lanes);
    if (taken == 0 || taken == path.lanes) {
        path.block = taken == 0 ? block.next : block.taken;
        return;
    }
    warp.paths.push_back({block.join, path.join, path.lanes});
    warp.paths.push_back({block.taken, block.join, taken});
    path = {block.next, block.join, path.lanes & ~taken};
}

void take_turn(Warp &warp, std::vector<Visits> &visits) {
    const Block *blocks = warp.launch->program->blocks.data();
    const uint64_t end = warp.executed + TURN;
    while (!warp.paths.empty() && warp.executed < end) {
        Path path = warp.paths.back();
        warp.paths.pop_back();
        while (path.block != path.join && warp.executed < end) {
            const Block &block = blocks[path.block];
            for (const Instruction &instruction : block.body) {
                instruction.run(warp, instruction, path.lanes);
            }
            warp.executed += block.length;
            visits[path.block].warps++;
            visits[path.block].threads += __builtin_popcount(path.lanes);
            leave(warp, block, path);
        }
        if (path.block != path.join) {
            warp.paths.push_back(path);
        }
    }
}

void count_instructions(Launch &launch, const std::vector<Visits> &visits) {
    for (size_t i = 0; i < visits.size(); i++) {
        for (size_t kind = 0; kind < GPUSIM_CLASSES; kind++) {
            const uint32_t count = launch.program->blocks[i].classes[kind];
            launch.stats.warp_instructions[kind] += count * visits[i].warps;
            launch.stats.thread_instructions[kind] += count * visits[i].threads;
        }
    }
}

} // namespace

void fault(Warp &warp, const Instruction &instruction, unsigned lane, int code,
           const std::string &message) {
    violate(code, "kernel " + warp.launch->kernel->name + ", PTX line " +
                      std::to_string(instruction.line) + ", block " +
                      std::to_string(warp[BLOCK_ID][lane]) + ", thread " +
                      std::to_string(warp[THREAD_ID][lane]) + ": " + message);
}

void execute(Launch &launch, std::vector<Warp> &spare) {
    const DefaultArithmetic arithmetic;
    const uint64_t per_block = (volume(launch.block) + WARP_SIZE - 1) / WARP_SIZE;
    const uint64_t total = per_block * volume(launch.grid);
    std::vector<Visits> visits(launch.program->blocks.size());
    std::deque<Warp> waiting;
    for (uint64_t started = 0; started < total || !waiting.empty();) {
        Warp warp;
        if (started < total && waiting.size() < launch.resident_warps) {
            warp = take_warp(*launch.program, spare);
            start(warp, launch, started / per_block, started % per_block * WARP_SIZE);
            warp.first_thread = static_cast<uint32_t>(started++ * WARP_SIZE);
        } else {
            warp = std::move(waiting.front());
            waiting.pop_front();
        }
        take_turn(warp, visits);
        launch.stats.longest_launch = std::max(launch.stats.longest_launch, warp.executed);
        if (launch.watchdog != 0 && warp.executed > launch.watchdog) {
            refuse(LAUNCH_TIMEOUT);
        }
        if (warp.paths.empty()) {
            spare.push_back(std::move(warp));
        } else {
            waiting.push_back(std::move(warp));
        }
    }
    count_instructions(launch, visits);
}

} // namespace gpusim
