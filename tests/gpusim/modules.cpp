// The driver's functions that load modules and launch their kernels.
#include <algorithm>
#include <cstdio>
#include <cstring>

#include "driver.h"

namespace gpusim {
namespace {

constexpr uint64_t MOST_STACK_BYTES = 512 << 10;
constexpr uint64_t MOST_SHARED_BYTES = 48 << 10;
constexpr int MOST_RESIDENT_BLOCKS = 32;

// A multiprocessor has four parts of 16,384 registers, and gives a thread a multiple of 8.
constexpr int PARTS = 4;
constexpr int REGISTERS_PER_LANE = 16384 / WARP_SIZE;

int warps_in(uint64_t threads) {
    return static_cast<int>((threads + WARP_SIZE - 1) / WARP_SIZE);
}

struct Kernel {
    std::shared_ptr<Module> module;
    const Function &function;

    // The compiler keeps within what the kernel declares.
    int registers() const {
        int count = driver().config.registers;
        if (function.most_registers != 0) {
            count = std::min(count, static_cast<int>(function.most_registers));
        }
        if (function.most_threads != 0) {
            const int warps = (warps_in(function.most_threads) + PARTS - 1) / PARTS;
            count = std::min(count, REGISTERS_PER_LANE / warps / 8 * 8);
        }
        return count;
    }

    // On one multiprocessor.
    int resident_warps() const {
        return std::min(PARTS * (REGISTERS_PER_LANE / ((std::max(registers(), 1) + 7) / 8 * 8)),
                        warps_in(THREADS_PER_MULTIPROCESSOR));
    }

    int resident_blocks(uint64_t threads) const {
        return std::min(resident_warps() / warps_in(threads), MOST_RESIDENT_BLOCKS);
    }

    uint64_t declared_threads() const {
        return function.most_threads != 0 ? function.most_threads : MOST_BLOCK_THREADS;
    }

    int most_threads() const {
        return static_cast<int>(
            std::min(uint64_t{WARP_SIZE} * resident_warps(), declared_threads()));
    }
};

std::shared_ptr<Module> find_module(const Context &context, Handle handle) {
    const auto found = driver().modules.find(handle);
    if (found == driver().modules.end()) {
        violate(INVALID_HANDLE, "the module was never loaded, or has been unloaded");
    }
    check_owner(context, found->second->device, "the module");
    return found->second;
}

Kernel find_kernel(const Context &context, CUfunction handle) {
    const auto found = driver().kernels.find(to_handle(handle));
    if (found == driver().kernels.end()) {
        violate(INVALID_HANDLE, "the handle is not that of a function");
    }
    const auto module = find_module(context, found->second.first);
    return {module, module->program.functions[found->second.second]};
}

// The options of a load. The value of a log's size is the size itself, and becomes its length.
struct Options {
    unsigned count;
    const CUjit_option *names;
    void **values;

    void **find(int name) const {
        const auto *at = std::find(names, names + count, static_cast<CUjit_option>(name));
        return at == names + count ? nullptr : &values[at - names];
    }

    void write_log(int buffer_name, const char *text) const {
        void **buffer = find(buffer_name);
        void **size = find(buffer_name + 1);
        if (buffer != nullptr && size != nullptr && *buffer != nullptr && *size != nullptr) {
            auto *log = static_cast<char *>(*buffer);
            (void)std::snprintf(log, static_cast<unsigned>(to_handle(*size)), "%s", text);
            *size = to_pointer<void *>(std::strlen(log));
        }
    }
};

Program load(const void *image, int device, const Options &options) {
    require(image != nullptr, "the image is null");
    require(options.count == 0 || (options.names != nullptr && options.values != nullptr),
            "the options are null");
    for (unsigned i = 0; i < options.count; i++) {
        const auto name = static_cast<int>(options.names[i]);
        require(name >= JIT_INFO_LOG_BUFFER && name <= JIT_ERROR_LOG_BUFFER_SIZE_BYTES,
                "only the options for logs are simulated");
    }
    options.write_log(JIT_INFO_LOG_BUFFER, "");
    const gpusim_config &config = driver().config;
    const Target target = {device, config.devices[device].capability, config.driver_version};
    try {
        Program program = is_elf(image) ? read_cubin(image, target)
                                        : parse_ptx(static_cast<const char *>(image), target);
        options.write_log(JIT_ERROR_LOG_BUFFER, "");
        return program;
    } catch (const Error &error) {
        options.write_log(JIT_ERROR_LOG_BUFFER, error.what());
        throw;
    }
}

int function_attribute(int attribute, const Kernel &kernel) {
    const Program &program = kernel.module->program;
    switch (attribute) {
    case FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK:
        return kernel.most_threads();
    case FUNC_ATTRIBUTE_SHARED_SIZE_BYTES:
        return 0;
    case FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES:
        return static_cast<int>(kernel.function.stack_bytes);
    case FUNC_ATTRIBUTE_NUM_REGS:
        return kernel.registers();
    case FUNC_ATTRIBUTE_PTX_VERSION:
        return program.target;
    case FUNC_ATTRIBUTE_BINARY_VERSION:
        return program.is_cubin ? program.target
                                : driver().config.devices[kernel.module->device].capability;
    default:
        violate(INVALID_VALUE, "attribute " + std::to_string(attribute) + " is not simulated");
    }
}

void check_limits(const Kernel &kernel, const Extent &grid, const Extent &block) {
    require(grid[0] < uint64_t{1} << 31 && grid[1] <= 65535 && grid[2] <= 65535,
            "the grid is too large");
    require(block[0] <= MOST_BLOCK_THREADS && block[1] <= MOST_BLOCK_THREADS && block[2] <= 64 &&
                volume(block) <= kernel.declared_threads(),
            "the block is too large");
    require(volume(grid) > 0 && volume(block) > 0, "the grid or the block is empty");
    require(kernel.function.stack_bytes <= MOST_STACK_BYTES, "the stack is over 512 KiB");
    if (volume(block) > static_cast<uint64_t>(kernel.most_threads())) {
        violate(LAUNCH_OUT_OF_RESOURCES, "the registers allow a block of only " +
                                             std::to_string(kernel.most_threads()) + " threads");
    }
    if (kernel.module->program.is_cubin) {
        violate(NOT_SUPPORTED, "the simulator runs PTX, not a cubin; give the device a compute "
                               "capability that NVRTC does not know");
    }
}

// The stacks are for every thread that the device can hold, and stay with the context.
void reserve_stacks(Context &context, const Function &function) {
    const uint64_t bytes = function.stack_bytes * THREADS_PER_MULTIPROCESSOR *
                           driver().config.devices[context.device].multiprocessors;
    if (bytes > context.stack_bytes) {
        reserve(context, bytes - context.stack_bytes);
        context.stack_bytes = bytes;
    }
}

// Any word of an argument that points into an allocation counts as a use of it.
void copy_arguments(Launch &launch, void *const *arguments, Work &work) {
    for (const size_t variable : launch.kernel->parameters) {
        const size_t index = launch.arguments.size();
        require(arguments != nullptr && arguments[index] != nullptr, "an argument is missing");
        const std::string &bytes = launch.arguments.emplace_back(
            static_cast<const char *>(arguments[index]), launch.program->variables[variable].size);
        for (size_t at = 0; at + sizeof(Address) <= bytes.size(); at += sizeof(Address)) {
            Address address = 0;
            std::memcpy(&address, &bytes[at], sizeof address);
            if (auto memory = find_allocation(driver().memory, address)) {
                work.uses.push_back(std::move(memory));
            }
        }
    }
}

void add_stats(gpusim_stats &sum, const Launch &launch) {
    const gpusim_stats &part = launch.stats;
    sum.launches++;
    sum.longest_launch = std::max(sum.longest_launch, part.longest_launch);
    sum.largest_launch = std::max(sum.largest_launch, volume(launch.grid) * volume(launch.block));
    sum.global_bytes_loaded += part.global_bytes_loaded;
    sum.global_bytes_stored += part.global_bytes_stored;
    sum.global_sectors += part.global_sectors;
    sum.local_bytes_loaded += part.local_bytes_loaded;
    sum.local_bytes_stored += part.local_bytes_stored;
    for (size_t kind = 0; kind < GPUSIM_CLASSES; kind++) {
        sum.warp_instructions[kind] += part.warp_instructions[kind];
        sum.thread_instructions[kind] += part.thread_instructions[kind];
    }
}

void run(Launch &launch, Module &module, int injected_fault) {
    Driver &all = driver();
    if (injected_fault != 0) {
        all.injected++;
        refuse(injected_fault);
    }
    launch.memory = all.memory;
    launch.races = all.config.races != 0 ? std::make_shared<Races>() : nullptr;
    all.lock.unlock();
    try {
        execute(launch, module.spare_warps);
    } catch (...) {
        all.lock.lock();
        throw;
    }
    all.lock.lock();
    add_stats(all.contexts[launch.device].stats, launch);
}

} // namespace
} // namespace gpusim

using namespace gpusim;

extern "C" {

CUresult cuModuleLoadDataEx(CUmodule *module, const void *image, unsigned numOptions,
                            // NOLINTNEXTLINE(readability-non-const-parameter): as in cuda.h
                            CUjit_option *options, void **optionValues) {
    return call(__func__, [&] {
        const int device = healthy(current_context()).device;
        Program program = load(image, device, {numOptions, options, optionValues});
        const Handle id = new_handle();
        output(module) = to_pointer<CUmodule>(id);
        for (const auto &[name, memory] : program.globals) {
            memory->in_module = true;
            driver().memory[memory->address] = memory;
        }
        driver().modules[id] = std::make_shared<Module>(Module{device, std::move(program), {}});
    });
}

CUresult cuModuleUnload(CUmodule hmod) {
    const auto body = [&] {
        const char *too_early = "cuModuleUnload: queued work still uses the module";
        Context &context = current_context();
        const auto module = find_module(context, to_handle(hmod));
        check_unused(module.get(), too_early);
        for (const auto &[name, memory] : module->program.globals) {
            check_unused(memory.get(), too_early);
            driver().memory.erase(memory->address);
        }
        driver().modules.erase(to_handle(hmod));
        healthy(context);
    };
    return call(__func__, body, Call::RELEASE);
}

CUresult cuModuleGetFunction(CUfunction *hfunc, CUmodule hmod, const char *name) {
    return call(__func__, [&] {
        const auto module = find_module(healthy(current_context()), to_handle(hmod));
        require(name != nullptr, "the name is null");
        const auto &functions = module->program.functions;
        for (size_t i = 0; i < functions.size(); i++) {
            if (functions[i].is_kernel && functions[i].name == name) {
                const Handle id = new_handle();
                output(hfunc) = to_pointer<CUfunction>(id);
                driver().kernels[id] = {to_handle(hmod), i};
                return;
            }
        }
        refuse(NOT_FOUND);
    });
}

CUresult cuModuleGetGlobal_v2(CUdeviceptr *dptr, size_t *bytes, CUmodule hmod, const char *name) {
    return call(__func__, [&] {
        const auto module = find_module(healthy(current_context()), to_handle(hmod));
        require(name != nullptr && (dptr != nullptr || bytes != nullptr), "an argument is null");
        const auto found = module->program.globals.find(name);
        if (found == module->program.globals.end()) {
            refuse(NOT_FOUND);
        }
        if (dptr != nullptr) {
            *dptr = found->second->address;
        }
        if (bytes != nullptr) {
            *bytes = found->second->size;
        }
    });
}

CUresult cuFuncGetAttribute(int *pi, CUfunction_attribute attrib, CUfunction hfunc) {
    return call(__func__, [&] {
        const Kernel kernel = find_kernel(healthy(current_context()), hfunc);
        output(pi) = function_attribute(static_cast<int>(attrib), kernel);
    });
}

CUresult cuOccupancyMaxPotentialBlockSize(int *minGridSize, int *blockSize, CUfunction func,
                                          CUoccupancyB2DSize blockSizeToDynamicSMemSize,
                                          size_t dynamicSMemSize, int blockSizeLimit) {
    return call(__func__, [&] {
        const Context &context = healthy(current_context());
        const Kernel kernel = find_kernel(context, func);
        require(blockSizeToDynamicSMemSize == nullptr && dynamicSMemSize == 0,
                "shared memory is not simulated");
        require(blockSizeLimit >= 0, "the limit is negative");
        int best = std::min(kernel.most_threads(), blockSizeLimit > 0 ? blockSizeLimit : INT32_MAX);
        for (int warps = warps_in(best) - 1; warps > 0; warps--) {
            const int size = warps * int{WARP_SIZE};
            if (size * kernel.resident_blocks(size) > best * kernel.resident_blocks(best)) {
                best = size;
            }
        }
        output(blockSize) = best;
        output(minGridSize) =
            kernel.resident_blocks(best) * driver().config.devices[context.device].multiprocessors;
    });
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned gridDimY, unsigned gridDimZ,
                        unsigned blockDimX, unsigned blockDimY, unsigned blockDimZ,
                        unsigned sharedMemBytes, CUstream hStream, void **kernelParams,
                        void **extra) {
    return call(__func__, [&] {
        Context &context = healthy(current_context());
        const Kernel kernel = find_kernel(context, f);
        const Stream stream = find_stream(context, hStream);
        require(extra == nullptr, "`extra` is not simulated");
        require(sharedMemBytes <= MOST_SHARED_BYTES, "the shared memory is over 48 KiB");
        Launch launch;
        launch.program = &kernel.module->program;
        launch.kernel = &kernel.function;
        launch.grid = {gridDimX, gridDimY, gridDimZ};
        launch.block = {blockDimX, blockDimY, blockDimZ};
        check_limits(kernel, launch.grid, launch.block);
        launch.device = context.device;
        launch.watchdog = driver().config.watchdog;
        launch.resident_warps = kernel.resident_warps();
        launch.resident_warps *= driver().config.devices[context.device].multiprocessors;
        Work work = {Work::KERNEL, nullptr, {kernel.module}};
        copy_arguments(launch, kernelParams, work);
        reserve_stacks(context, kernel.function);
        work.run = [launch, module = kernel.module,
                    fault = driver().failing_launch.next()]() mutable {
            run(launch, *module, fault);
        };
        enqueue(context, stream, std::move(work));
    });
}
}
