// The frame of every call, and the functions for devices and contexts.
#include "driver.h"

#include <atomic>
#include <cstdio>

#include <pthread.h>

namespace gpusim {
namespace {

constexpr Handle FIRST_CONTEXT = 0x100;

Driver *make_driver() {
    auto *made = new Driver;
    gpusim_default_config(&made->config);
    (void)pthread_atfork([] { driver().lock.lock(); }, [] { driver().lock.unlock(); },
                         [] {
                             driver().forked = driver().initialised;
                             driver().lock.unlock();
                         });
    return made;
}

Context &context_of(CUdevice device) {
    if (device < 0 || device >= driver().config.device_count) {
        refuse(INVALID_DEVICE);
    }
    Context &context = driver().contexts[device];
    context.device = device;
    return context;
}

const gpusim_device &config_of(CUdevice device) {
    return driver().config.devices[context_of(device).device];
}

std::vector<int> &context_stack() {
    return driver().context_stacks[this_thread()];
}

template <class Map, class Test> void erase_if(Map &map, Test test) {
    for (auto at = map.begin(); at != map.end();) {
        at = test(at->second) ? map.erase(at) : std::next(at);
    }
}

void destroy(Context &context) {
    Driver &all = driver();
    const int device = context.device;
    all.work_ended.wait(all.lock, [&] { return !context.running; });
    context.queue.remove_if([](const Work &work) { return work.kind == Work::STAGED_COPY; });
    if (!context.queue.empty()) {
        record_violation("cuDevicePrimaryCtxRelease_v2: work is still queued in the context");
    }
    if (context.ruined == 0) {
        count_owned(device, all.abandoned);
    }
    context.queue.clear();
    erase_if(all.memory, [&](const auto &memory) { return memory->device == device; });
    erase_if(all.modules, [&](const auto &module) { return module->device == device; });
    erase_if(all.streams, [&](const auto &stream) { return stream.first == device; });
    for (LibraryHandles *handles : {&all.blas_handles, &all.solver_handles}) {
        erase_if(*handles, [&](const LibraryHandle &handle) { return handle.device == device; });
    }
    context.used_bytes = context.stack_bytes = context.pinned_bytes = 0;
}

int device_attribute(int attribute, const gpusim_device &device) {
    switch (attribute) {
    case DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK:
        return MOST_BLOCK_THREADS;
    case DEVICE_ATTRIBUTE_WARP_SIZE:
        return WARP_SIZE;
    case DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
        return device.multiprocessors;
    case DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT:
        return driver().config.watchdog != 0 ? 1 : 0;
    case DEVICE_ATTRIBUTE_COMPUTE_MODE:
        return device.compute_mode;
    case DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR:
        return THREADS_PER_MULTIPROCESSOR;
    case DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
        return device.capability / 10;
    case DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
        return device.capability % 10;
    default:
        violate(INVALID_VALUE, "attribute " + std::to_string(attribute) + " is not simulated");
    }
}

CUresult describe_error(CUresult error, const char **out, bool by_name) {
    static constexpr struct {
        int code;
        const char *name;
        const char *text;
    } ERRORS[] = {{0, "CUDA_SUCCESS", "no error"},
#define X(name, value, text) {value, "CUDA_ERROR_" #name, text},
                  GPUSIM_ERRORS(X)
#undef X
    };
    if (out != nullptr) {
        *out = nullptr;
        for (const auto &known : ERRORS) {
            if (known.code == static_cast<int>(error)) {
                *out = by_name ? known.name : known.text;
            }
        }
    }
    return static_cast<CUresult>(out != nullptr && *out != nullptr ? 0 : INVALID_VALUE);
}

} // namespace

Driver &driver() {
    static Driver *const only = make_driver(); // outlives the program's exit handlers
    return *only;
}

Handle new_handle() {
    static std::atomic<Handle> next{0x1000};
    return next += 16;
}

Handle this_thread() {
    static thread_local const Handle id = new_handle();
    return id;
}

void record_violation(const std::string &message) {
    driver().violations++;
    driver().last_violation = message;
}

CUresult call(const char *name, const std::function<void()> &body, Call kind) {
    Driver &all = driver();
    const std::lock_guard guard(all.lock);
    all.calls[name]++;
    const bool chosen = all.failing_function.empty() || all.failing_function == name;
    const int injected = chosen ? all.failing_call.next() : 0;
    all.injected += injected != 0 ? 1 : 0;
    int result = 0;
    try {
        if (all.forked) {
            refuse(NOT_INITIALIZED);
        }
        if (!all.initialised && kind != Call::BEFORE_INIT) {
            violate(NOT_INITIALIZED, "cuInit has not succeeded");
        }
        if (injected == 0 || kind == Call::RELEASE) {
            body();
        }
    } catch (const Error &error) {
        if (error.violation) {
            record_violation(std::string(name) + ": " + error.what());
        }
        result = error.code;
    } catch (const std::bad_alloc &) {
        result = OUT_OF_MEMORY;
    }
    return static_cast<CUresult>(injected != 0 ? injected : result);
}

Context &current_context() {
    if (context_stack().empty()) {
        violate(INVALID_CONTEXT, "this thread has no current context");
    }
    Context &context = context_of(context_stack().back());
    if (context.retains == 0) {
        violate(CONTEXT_IS_DESTROYED, "the current context has been released");
    }
    return context;
}

Context &healthy(Context &context) {
    if (context.ruined != 0) {
        refuse(context.ruined);
    }
    return context;
}

CUcontext context_handle(int device) {
    return to_pointer<CUcontext>(FIRST_CONTEXT + device);
}

void check_owner(const Context &context, int device, const char *what) {
    if (device != context.device) {
        violate(INVALID_HANDLE, std::string(what) + " belongs to device " + std::to_string(device) +
                                    ", but the current context is that of device " +
                                    std::to_string(context.device));
    }
}

} // namespace gpusim

using namespace gpusim;

extern "C" {

CUresult cuGetErrorName(CUresult error, const char **pStr) {
    return describe_error(error, pStr, true);
}

CUresult cuGetErrorString(CUresult error, const char **pStr) {
    return describe_error(error, pStr, false);
}

CUresult cuInit(unsigned Flags) {
    const auto body = [&] {
        const gpusim_config &config = driver().config;
        require(Flags == 0, "the flags must be 0");
        if (config.init_result != 0 || config.device_count == 0) {
            refuse(config.init_result != 0 ? config.init_result : NO_DEVICE);
        }
        driver().initialised = true;
    };
    return call(__func__, body, Call::BEFORE_INIT);
}

CUresult cuDriverGetVersion(int *driverVersion) {
    const auto body = [&] { output(driverVersion) = driver().config.driver_version; };
    return call(__func__, body, Call::BEFORE_INIT);
}

CUresult cuDeviceGetCount(int *count) {
    return call(__func__, [&] { output(count) = driver().config.device_count; });
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    return call(__func__, [&] { output(device) = context_of(ordinal).device; });
}

CUresult cuDeviceGetName(char *name, int len, CUdevice dev) {
    return call(__func__, [&] {
        require(len > 0, "the length must be positive");
        (void)std::snprintf(&output(name), len, "Simulated GPU %d", context_of(dev).device);
    });
}

CUresult cuDeviceGetAttribute(int *pi, CUdevice_attribute attrib, CUdevice dev) {
    return call(__func__,
                [&] { output(pi) = device_attribute(static_cast<int>(attrib), config_of(dev)); });
}

CUresult cuDeviceTotalMem_v2(size_t *bytes, CUdevice dev) {
    return call(__func__, [&] { output(bytes) = config_of(dev).memory; });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *pctx, CUdevice dev) {
    return call(__func__, [&] {
        Context &context = context_of(dev);
        if (config_of(dev).compute_mode == COMPUTEMODE_PROHIBITED) {
            refuse(UNKNOWN);
        }
        // The manual promises no recovery from a sticky error within the process.
        if (context.retains == 0) {
            healthy(context);
        }
        output(pctx) = context_handle(dev);
        context.retains++;
    });
}

CUresult cuDevicePrimaryCtxRelease_v2(CUdevice dev) {
    const auto body = [&] {
        Context &context = context_of(dev);
        if (context.retains == 0) {
            violate(INVALID_CONTEXT, "the context is not retained");
        }
        if (--context.retains == 0) {
            destroy(context);
        }
    };
    return call(__func__, body, Call::RELEASE);
}

CUresult cuCtxPushCurrent_v2(CUcontext ctx) {
    return call(__func__, [&] {
        const Handle device = to_handle(ctx) - FIRST_CONTEXT;
        if (device >= GPUSIM_MOST_DEVICES || driver().contexts[device].retains == 0) {
            violate(INVALID_CONTEXT, "the context is not retained");
        }
        context_stack().push_back(static_cast<int>(device));
    });
}

CUresult cuCtxPopCurrent_v2(CUcontext *pctx) {
    const auto body = [&] {
        if (context_stack().empty()) {
            violate(INVALID_CONTEXT, "this thread has no current context");
        }
        if (pctx != nullptr) {
            *pctx = context_handle(context_stack().back());
        }
        context_stack().pop_back();
    };
    return call(__func__, body, Call::RELEASE);
}

CUresult cuCtxGetCurrent(CUcontext *pctx) {
    return call(__func__, [&] {
        output(pctx) = context_stack().empty() ? nullptr : context_handle(context_stack().back());
    });
}
}
