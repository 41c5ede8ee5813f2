// A running kernel.
#ifndef CRK_GPUSIM_WARP_H
#define CRK_GPUSIM_WARP_H

#include "program.h"
#include "races.h"

namespace gpusim {

using Extent = std::array<uint64_t, 3>;

inline uint64_t volume(const Extent &extent) {
    return extent[0] * extent[1] * extent[2];
}

// Needs no lock while it runs: it has its own copy of the table of allocations.
struct Launch {
    const Program *program = nullptr;
    const Function *kernel = nullptr;
    Extent grid{};
    Extent block{};
    std::vector<std::string> arguments;
    int device = 0;
    uint64_t resident_warps = 0;
    uint64_t watchdog = 0;
    std::shared_ptr<Races> races; // null unless they are looked for
    Memory memory;
    std::array<const Allocation *, 64> recent{}; // a cache of `memory`, by window
    gpusim_stats stats{};
};

// Lanes that are together at `block`, and wait for the others on reaching `join`.
struct Path {
    int block;
    int join;
    Mask lanes;
};

struct Warp {
    // An odd number of cache lines, so that one lane's registers spread over the whole cache.
    static constexpr size_t STRIDE = WARP_SIZE + 8;

    uint64_t *operator[](Register which) {
        return &registers[which * STRIDE];
    }

    std::vector<uint64_t> registers;
    std::vector<char> frames;
    std::vector<Path> paths;
    uint32_t first_thread = 0; // in the launch
    uint64_t executed = 0;
    Launch *launch = nullptr;
};

template <class Visit> inline void each_lane(Mask lanes, Visit visit) {
    for (; lanes != 0; lanes &= lanes - 1) {
        visit(static_cast<unsigned>(__builtin_ctz(lanes)));
    }
}

inline Mask passing(Warp &warp, Guard guard, Mask lanes) {
    const uint64_t *predicate = warp[guard.predicate];
    Mask set = 0;
    each_lane(lanes, [&](unsigned lane) { set |= static_cast<Mask>(predicate[lane] & 1) << lane; });
    return guard.negated ? lanes & ~set : set;
}

// Names the kernel, the line and the thread in a violation.
[[noreturn]] void fault(Warp &warp, const Instruction &instruction, unsigned lane, int code,
                        const std::string &message);

// Runs the launch to its end, or throws its fault. `spare` keeps the storage of this program's
// warps from one launch to the next.
void execute(Launch &launch, std::vector<Warp> &spare);

} // namespace gpusim

#endif
