// Loads, stores and atomics, each checked for bounds, alignment, space, device and lifetime.
#include <algorithm>

#include "instructions.h"

namespace gpusim {
namespace {

// The variable or allocation that an instruction last touched.
struct Region {
    Address address = 0;
    size_t size = 0;
    char *bytes = nullptr;
    size_t stride = 0; // between lanes
    Space space = Space::GENERIC;

    bool holds(Address start, size_t length) const {
        return start - address < size && length <= size - (start - address);
    }
};

[[gnu::noinline]] const Allocation *find_global(const Launch &launch, Address address,
                                                size_t size) {
    return device_range(launch.memory, launch.device, address, size, ILLEGAL_ADDRESS).get();
}

[[gnu::always_inline]] inline Region find_region(Warp &warp, Address address, size_t size) {
    Launch &launch = *warp.launch;
    const size_t index = (address - PRIVATE_WINDOWS) >> WINDOW_BITS;
    if (index < launch.program->variables.size()) {
        const Variable &variable = launch.program->variables[index];
        return {variable_address(index), variable.size, &warp.frames[variable.start],
                variable.stride, variable.space};
    }
    const Allocation *&known = launch.recent[(address >> WINDOW_BITS) % launch.recent.size()];
    if (known == nullptr || address - known->address >= known->size) {
        known = find_global(launch, address, size);
    }
    return {known->address, known->size, known->bytes, 0, known->space};
}

inline bool is_read_only(const Region &region) {
    return region.space == Space::CONSTANT ||
           (region.space == Space::PARAMETER && region.stride == 0);
}

[[noreturn]] void reject(Region region, Address address, size_t size) {
    const std::string range = "the range of " + std::to_string(size) + " bytes at " + hex(address);
    if (!region.holds(address, size)) {
        violate(ILLEGAL_ADDRESS, range + " is out of bounds: offset " +
                                     std::to_string(address - region.address) + " in " +
                                     std::to_string(region.size) + " bytes");
    }
    if (address % size != 0) {
        violate(MISALIGNED_ADDRESS, range + " is misaligned");
    }
    violate(ILLEGAL_ADDRESS, range + " is read-only or in another state space");
}

class Sectors {
public:
    // Whether the address is in a new one.
    bool add(Address address) {
        const Address sector = address / 32;
        if (sector <= highest && std::find(seen, seen + count, sector) != seen + count) {
            return false;
        }
        seen[count++] = sector;
        highest = std::max(highest, sector);
        return true;
    }

private:
    Address seen[WARP_SIZE];
    size_t count = 0;
    Address highest = 0;
};

// Where the lanes of one instruction go. All is checked before any byte moves.
using Places = std::array<char *, WARP_SIZE>;

void count_traffic(gpusim_stats &stats, Use use, Space space, uint64_t bytes) {
    const uint64_t loaded = (use & LOADS) != 0 ? bytes : 0;
    const uint64_t stored = (use & STORES) != 0 ? bytes : 0;
    if (space == Space::GLOBAL) {
        stats.global_bytes_loaded += loaded;
        stats.global_bytes_stored += stored;
    } else if (space == Space::LOCAL) {
        stats.local_bytes_loaded += loaded;
        stats.local_bytes_stored += stored;
    }
}

// Checks and counts an access of `size` bytes, a power of two. Lanes often share an address, which
// is then checked once.
void locate(Warp &warp, const Instruction &instruction, Mask lanes, size_t size, Use use,
            Places &places) {
    const uint64_t *bases = warp[instruction.operands[0]];
    gpusim_stats &stats = warp.launch->stats;
    Sectors sectors;
    try {
        while (lanes != 0) {
            const uint64_t base = bases[__builtin_ctz(lanes)];
            const Address address = base + instruction.offset;
            const Region region = find_region(warp, address, size);
            if (!region.holds(address, size) || (address & (size - 1)) != 0 ||
                (instruction.space != region.space && instruction.space != Space::GENERIC) ||
                (use != LOADS && is_read_only(region))) {
                reject(region, address, size);
            }
            char *first = region.bytes + (address - region.address);
            Races *races = region.space == Space::GLOBAL ? warp.launch->races.get() : nullptr;
            uint64_t bytes = 0;
            do {
                const unsigned lane = __builtin_ctz(lanes);
                if (races != nullptr && races->add(address, size, use, warp.first_thread + lane)) {
                    violate(LAUNCH_FAILED, "a race with another thread for " + hex(address));
                }
                places[lane] = first + lane * region.stride;
                bytes += size;
                lanes &= lanes - 1;
            } while (lanes != 0 && bases[__builtin_ctz(lanes)] == base);
            count_traffic(stats, use, region.space, bytes);
            if (region.space == Space::GLOBAL && sectors.add(address)) {
                stats.global_sectors++;
            }
        }
    } catch (const Error &error) {
        fault(warp, instruction, __builtin_ctz(lanes), error.code,
              std::string(use == LOADS ? "load: " : "store: ") + error.what());
    }
}

template <class T> T peek(const char *bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

template <class T> void poke(char *bytes, T value) {
    std::memcpy(bytes, &value, sizeof value);
}

template <class T> void load(Warp &warp, const Instruction &instruction, Mask lanes) {
    Places places;
    locate(warp, instruction, lanes, instruction.elements * sizeof(T), LOADS, places);
    for (size_t i = 0; i < instruction.elements; i++) {
        uint64_t *out = warp[instruction.operands[1 + i]];
        each_lane(lanes, [&](unsigned lane) {
            out[lane] = to_bits(peek<T>(places[lane] + i * sizeof(T)));
        });
    }
}

template <class T> void store(Warp &warp, const Instruction &instruction, Mask lanes) {
    Places places;
    locate(warp, instruction, lanes, instruction.elements * sizeof(T), STORES, places);
    for (size_t i = 0; i < instruction.elements; i++) {
        const uint64_t *in = warp[instruction.operands[1 + i]];
        each_lane(lanes, [&](unsigned lane) {
            poke(places[lane] + i * sizeof(T), from_bits<T>(in[lane]));
        });
    }
}

// Operands: address, old value, addend. A device runs one warp at a time, so this is atomic.
template <class T, bool RETURNS>
void add_atomically(Warp &warp, const Instruction &instruction, Mask lanes) {
    Places places;
    locate(warp, instruction, lanes, sizeof(T), UPDATES, places);
    each_lane(lanes, [&](unsigned lane) {
        const T old = peek<T>(places[lane]);
        poke<T>(places[lane],
                old + from_bits<T>(warp[instruction.operands[RETURNS ? 2 : 1]][lane]));
        warp[RETURNS ? instruction.operands[1] : SINK][lane] = old;
    });
}

struct Form {
    const char *opcodes; // each followed by a space
    Handler handler;
};

constexpr Form FORMS[] = {
    {"ld.b8 ld.u8 ", load<uint8_t>},
    {"ld.b16 ld.u16 ", load<uint16_t>},
    {"ld.b32 ld.u32 ld.f32 ", load<uint32_t>},
    {"ld.b64 ld.u64 ld.s64 ld.f64 ", load<uint64_t>},
    {"ld.s8 ", load<int8_t>},
    {"ld.s16 ", load<int16_t>},
    {"ld.s32 ", load<int32_t>},
    {"st.b8 st.u8 st.s8 ", store<uint8_t>},
    {"st.b16 st.u16 st.s16 ", store<uint16_t>},
    {"st.b32 st.u32 st.s32 st.f32 ", store<uint32_t>},
    {"st.b64 st.u64 st.s64 st.f64 ", store<uint64_t>},
    {"atom.add.u32 atom.add.s32 ", add_atomically<uint32_t, true>},
    {"atom.add.u64 ", add_atomically<uint64_t, true>},
    {"red.add.u32 red.add.s32 ", add_atomically<uint32_t, false>},
    {"red.add.u64 ", add_atomically<uint64_t, false>},
};

} // namespace

std::optional<Meaning> find_access(const std::string &opcode) {
    const std::pair<const char *, Space> spaces[] = {{"global", Space::GLOBAL},
                                                     {"const", Space::CONSTANT},
                                                     {"local", Space::LOCAL},
                                                     {"param", Space::PARAMETER}};
    std::string key = opcode;
    const std::string name = key.substr(0, key.find('.'));
    Meaning meaning;
    Instruction &instruction = meaning.instruction;
    for (const auto &[modifier, space] : spaces) {
        if (instruction.space == Space::GENERIC && take_modifier(key, modifier)) {
            instruction.space = space;
        }
    }
    if (name == "ld" || name == "st") {
        instruction.elements = take_modifier(key, "v2") ? 2 : take_modifier(key, "v4") ? 4 : 1;
        take_modifier(key, "volatile");
    }
    if (name == "ld" && instruction.space == Space::GLOBAL) {
        take_modifier(key, "nc");
    }
    meaning.operand_count = name == "atom" ? 3 : 1 + instruction.elements;
    for (const Form &form : FORMS) {
        if ((std::string(" ") + form.opcodes).find(" " + key + " ") != std::string::npos) {
            instruction.run = form.handler;
            return meaning;
        }
    }
    return std::nullopt;
}

void copy_variable(Warp &warp, const Instruction &instruction, Mask lanes) {
    const Region to = find_region(warp, warp[instruction.operands[0]][0], 1);
    const Region from = find_region(warp, warp[instruction.operands[1]][0], 1);
    each_lane(lanes, [&](unsigned lane) {
        std::memcpy(to.bytes + lane * to.stride, from.bytes + lane * from.stride, to.size);
    });
}

} // namespace gpusim
