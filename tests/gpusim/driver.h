// The state of the driver. One lock guards all of it, and is let go while a kernel runs.
#ifndef CRK_GPUSIM_DRIVER_H
#define CRK_GPUSIM_DRIVER_H

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>

#include "warp.h"

namespace gpusim {

constexpr int THREADS_PER_MULTIPROCESSOR = 2048;
constexpr int MOST_BLOCK_THREADS = 1024;

// Never used twice, so a stale one is always noticed.
using Handle = uintptr_t;

struct Stream {
    Handle id;
    bool blocking; // ordered against the legacy stream
};

struct Module {
    int device;
    Program program;
    std::vector<Warp> spare_warps;
};

// A handle of cuBLAS or cuSOLVER.
struct LibraryHandle {
    int device;
    CUstream stream;
    bool pedantic = false; // the math mode of cuBLAS
};

using LibraryHandles = std::map<Handle, LibraryHandle>;

// cuSOLVER's objects that belong to no context.
enum class SolverOptions { JACOBI, GENERAL };

// Something queued on a stream.
struct Work {
    enum Kind { KERNEL, PINNED_COPY, STAGED_COPY, OTHER };
    Kind kind = OTHER;
    std::function<void()> run;               // with the lock held; an Error ruins the context
    std::vector<std::shared_ptr<void>> uses; // allocations and modules
    Stream stream{};
    bool polled = false;
};

// A device with its primary context.
struct Context {
    int device = 0;
    uint64_t retains = 0;
    int ruined = 0; // the sticky error
    bool running = false;
    uint64_t used_bytes = 0; // with the stacks
    uint64_t stack_bytes = 0;
    uint64_t pinned_bytes = 0;
    std::list<Work> queue; // of all its streams, oldest first
    gpusim_stats stats{};
};

struct Injection {
    uint64_t countdown = 0;
    int error = 0;

    // The error if its turn has come, or 0.
    int next() {
        return countdown != 0 && --countdown == 0 ? error : 0;
    }
};

// All that gpusim_reset drops.
struct State {
    gpusim_config config{};
    std::array<Context, GPUSIM_MOST_DEVICES> contexts;
    Memory memory;
    std::map<Handle, std::pair<int, Stream>> streams; // with the device
    std::map<Handle, std::shared_ptr<Module>> modules;
    LibraryHandles blas_handles;
    LibraryHandles solver_handles;
    std::map<Handle, SolverOptions> solver_options;
    std::map<Handle, std::pair<Handle, size_t>> kernels; // a module and its function
    std::map<Handle, std::vector<int>> context_stacks;   // by thread
    gpusim_held abandoned{};                             // in contexts that are gone

    std::map<std::string, uint64_t> calls;
    std::string failing_function;
    Injection failing_call;
    Injection failing_launch;
    uint64_t injected = 0;
    uint64_t violations = 0;
    std::string last_violation;
};

struct Driver : State {
    std::mutex lock;
    std::condition_variable_any work_ended;
    bool initialised = false;
    bool forked = false; // after cuInit
};

Driver &driver();

Handle new_handle();
Handle this_thread();

template <class Pointer> Pointer to_pointer(Handle handle) {
    return reinterpret_cast<Pointer>(handle); // NOLINT(performance-no-int-to-ptr)
}

inline Handle to_handle(const void *pointer) {
    return reinterpret_cast<Handle>(pointer);
}

enum class Call {
    NORMAL,
    BEFORE_INIT, // works without cuInit
    RELEASE      // does its work in spite of an injected error
};

// The frame of every exported function: takes the lock, counts, injects and catches.
CUresult call(const char *name, const std::function<void()> &body, Call kind = Call::NORMAL);

void record_violation(const std::string &message);

// The place that a caller gave for a result.
template <class T> T &output(T *pointer) {
    require(pointer != nullptr, "the pointer for a result is null");
    return *pointer;
}

// The current context of this thread, ruined or not.
Context &current_context();

// Throws the sticky error of a ruined context.
Context &healthy(Context &context);

CUcontext context_handle(int device);

// Refuses what `device` owns if the context is another's.
void check_owner(const Context &context, int device, const char *what);

uint64_t free_bytes(const Context &context);

// Takes device memory, or refuses.
void reserve(Context &context, uint64_t bytes);

// Adds what the context of `device` owns to `held`.
void count_owned(int device, gpusim_held &held);

Stream find_stream(const Context &context, CUstream handle);
void enqueue(Context &context, Stream stream, Work work);

// Runs the work on `stream` and whatever must come before it, and nothing else.
void finish(Context &context, Stream stream);

// If queued work uses `resource`, reports that and finishes the work, as the real driver may.
void check_unused(const void *resource, const char *message);

} // namespace gpusim

#endif
