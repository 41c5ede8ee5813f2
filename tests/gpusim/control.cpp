// The functions of gpusim.h, the environment variables, and the report at exit.
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include <jansson.h>

#include "driver.h"

namespace gpusim {
namespace {

// A mistake here would test something else than was meant, so it ends the process.
[[noreturn]] void bad_setting(const char *name, const std::string &rule) {
    (void)std::fprintf(stderr, "gpusim: %s must be %s\n", name, rule.c_str());
    std::_Exit(2);
}

// Item `index` of a variable's comma-separated list, whose last item stands for the rest.
// "8.1" is 81, and K, M and G are powers of 1,024.
template <class T> T setting(const char *name, T fallback, T least, T most, int index = 0) {
    const char *text = std::getenv(name);
    if (text == nullptr || *text == '\0') {
        return fallback;
    }
    for (; index > 0 && std::strchr(text, ',') != nullptr; index--) {
        text = std::strchr(text, ',') + 1;
    }
    std::string item(text, std::strcspn(text, ","));
    if (item.size() > 2 && item[item.size() - 2] == '.' && std::strstr(name, "CAPABILITY")) {
        item.erase(item.size() - 2, 1);
    }
    const size_t unit = item.empty() ? std::string::npos : std::string("KMG").find(item.back());
    const size_t shift = unit == std::string::npos ? 0 : 10 * (unit + 1);
    const char *end = item.data() + item.size() - (shift > 0 ? 1 : 0);
    uint64_t value = 0;
    const auto result = std::from_chars(item.data(), end, value);
    if (result.ec != std::errc() || result.ptr != end ||
        value > static_cast<uint64_t>(most) >> shift ||
        value << shift < static_cast<uint64_t>(least)) {
        bad_setting(name, "from " + std::to_string(least) + " to " + std::to_string(most));
    }
    return static_cast<T>(value << shift);
}

json_t *integer(uint64_t value) {
    return json_integer(static_cast<json_int_t>(value));
}

json_t *classes_json(const uint64_t *counts) {
    const char *const names[GPUSIM_CLASSES] = {
        "f64_fma",        "f64_arithmetic", "f64_divide",  "f64_convert", "f32_fma",
        "f32_arithmetic", "f32_divide",     "f32_convert", "special",     "other"};
    json_t *object = json_object();
    for (size_t kind = 0; kind < GPUSIM_CLASSES; kind++) {
        json_object_set_new(object, names[kind], integer(counts[kind]));
    }
    return object;
}

json_t *stats_json(const gpusim_stats &stats) {
    json_t *object = json_object();
#define FIELD(name) json_object_set_new(object, #name, integer(stats.name))
    FIELD(launches);
    FIELD(longest_launch);
    FIELD(largest_launch);
    FIELD(bytes_to_device);
    FIELD(bytes_to_host);
    FIELD(peak_device_bytes);
    FIELD(peak_pinned_bytes);
    FIELD(most_busy_streams);
    FIELD(copy_beside_kernel);
    FIELD(global_bytes_loaded);
    FIELD(global_bytes_stored);
    FIELD(global_sectors);
    FIELD(local_bytes_loaded);
    FIELD(local_bytes_stored);
    FIELD(gemm_calls);
    FIELD(gemm_columns);
    FIELD(gemm_operations);
    FIELD(factor_calls);
    FIELD(factored_matrices);
    FIELD(eigenvalue_calls);
    FIELD(eigenvalue_matrices);
#undef FIELD
    json_object_set_new(object, "warp_instructions", classes_json(stats.warp_instructions));
    json_object_set_new(object, "thread_instructions", classes_json(stats.thread_instructions));
    return object;
}

void write_stats(const char *path, uint64_t leaks) {
    json_t *devices = json_array();
    for (int device = 0; device < driver().config.device_count; device++) {
        json_array_append_new(devices, stats_json(driver().contexts[device].stats));
    }
    json_t *root = json_pack("{sososo}", "violations", integer(driver().violations), "leaks",
                             integer(leaks), "devices", devices);
    if (json_dump_file(root, path, JSON_INDENT(2)) != 0) {
        (void)std::fprintf(stderr, "gpusim: cannot write %s\n", path);
    }
    json_decref(root);
}

[[gnu::destructor]] void report_at_exit() {
    gpusim_held held;
    gpusim_get_held(&held);
    const std::lock_guard guard(driver().lock);
    if (driver().forked) {
        return;
    }
    if (driver().violations > 0) {
        (void)std::fprintf(stderr, "gpusim: violations: %s; the last: %s\n",
                           std::to_string(driver().violations).c_str(),
                           driver().last_violation.c_str());
    }
    const std::pair<const char *, uint64_t> kinds[] = {{"allocations", held.allocations},
                                                       {"pinned buffers", held.pinned_buffers},
                                                       {"streams", held.streams},
                                                       {"modules", held.modules},
                                                       {"cuBLAS handles", held.cublas_handles},
                                                       {"cuSOLVER objects", held.cusolver_objects},
                                                       {"context retains", held.context_retains},
                                                       {"pushed contexts", held.pushed_contexts}};
    uint64_t leaks = 0;
    for (const auto &[name, count] : kinds) {
        leaks += count;
        if (count > 0) {
            (void)std::fprintf(stderr, "gpusim: leaked %s: %s\n", name,
                               std::to_string(count).c_str());
        }
    }
    if (const char *path = std::getenv("GPUSIM_STATS"); path != nullptr && *path != '\0') {
        write_stats(path, leaks);
    }
}

} // namespace

void count_owned(int device, gpusim_held &held) {
    for (const auto &[address, memory] : driver().memory) {
        if (memory->device == device && !memory->in_module) {
            const bool pinned = memory->space == Space::PINNED;
            (pinned ? held.pinned_buffers : held.allocations)++;
            (pinned ? held.pinned_bytes : held.device_bytes) += memory->size;
        }
    }
    for (const auto &[handle, stream] : driver().streams) {
        held.streams += stream.first == device ? 1 : 0;
    }
    for (const auto &[handle, module] : driver().modules) {
        held.modules += module->device == device ? 1 : 0;
    }
    for (const auto &[handle, blas] : driver().blas_handles) {
        held.cublas_handles += blas.device == device ? 1 : 0;
    }
    for (const auto &[handle, solver] : driver().solver_handles) {
        held.cusolver_objects += solver.device == device ? 1 : 0;
    }
}

} // namespace gpusim

using namespace gpusim;

void gpusim_default_config(gpusim_config *config) {
    *config = {};
    config->device_count = setting<int>("GPUSIM_DEVICES", 2, 0, GPUSIM_MOST_DEVICES);
    for (int i = 0; i < GPUSIM_MOST_DEVICES; i++) {
        gpusim_device &device = config->devices[i];
        device.capability = setting("GPUSIM_CAPABILITY", 990, 10, 9999, i);
        device.multiprocessors = setting("GPUSIM_MULTIPROCESSORS", 2, 1, 1024, i);
        device.compute_mode = setting("GPUSIM_COMPUTE_MODE", 0, 0, 3, i);
        device.memory = setting<uint64_t>("GPUSIM_MEMORY", 256 << 20, 0, uint64_t{1} << 40, i);
    }
    config->driver_version = setting("GPUSIM_DRIVER_VERSION", 13000, 0, 99990);
    config->init_result = setting("GPUSIM_INIT_RESULT", 0, 0, UNKNOWN);
    config->registers = setting("GPUSIM_REGISTERS", 200, 1, 255);
    config->watchdog = setting<uint64_t>("GPUSIM_WATCHDOG", 0, 0, UINT64_MAX);
    config->cusolver_version = setting("GPUSIM_CUSOLVER_VERSION", 12004, 0, 99999);
    config->sweeps = setting("GPUSIM_SWEEPS", 100, 0, 1000);
    config->races = setting("GPUSIM_RACES", 0, 0, 1);
}

void gpusim_reset(const gpusim_config *config) {
    State fresh;
    if (config != nullptr) {
        fresh.config = *config;
    } else {
        gpusim_default_config(&fresh.config);
    }
    if (fresh.config.device_count < 0 || fresh.config.device_count > GPUSIM_MOST_DEVICES) {
        bad_setting("device_count", "from 0 to 8");
    }
    const std::lock_guard guard(driver().lock);
    driver().initialised &= fresh.config.init_result == 0 && fresh.config.device_count > 0;
    static_cast<State &>(driver()) = std::move(fresh);
}

void gpusim_uninitialise(void) {
    const std::lock_guard guard(driver().lock);
    driver().initialised = false;
}

void gpusim_fail_call(const char *function, uint64_t nth, int error) {
    const std::lock_guard guard(driver().lock);
    driver().failing_function = function != nullptr ? function : "";
    driver().failing_call = {nth, error};
}

void gpusim_fail_launch(uint64_t nth, int error) {
    const std::lock_guard guard(driver().lock);
    driver().failing_launch = {nth, error};
}

uint64_t gpusim_injected(void) {
    const std::lock_guard guard(driver().lock);
    return driver().injected;
}

uint64_t gpusim_calls(const char *function) {
    const std::lock_guard guard(driver().lock);
    uint64_t sum = 0;
    for (const auto &[name, count] : driver().calls) {
        sum += function == nullptr || name == function ? count : 0;
    }
    return sum;
}

void gpusim_get_held(gpusim_held *held) {
    const std::lock_guard guard(driver().lock);
    *held = driver().abandoned;
    held->cusolver_objects += driver().solver_options.size();
    for (int device = 0; device < GPUSIM_MOST_DEVICES; device++) {
        count_owned(device, *held);
        held->context_retains += driver().contexts[device].retains;
    }
    for (const auto &[thread, stack] : driver().context_stacks) {
        held->pushed_contexts += stack.size();
    }
}

uint64_t gpusim_violations(void) {
    const std::lock_guard guard(driver().lock);
    return driver().violations;
}

const char *gpusim_last_violation(void) {
    static thread_local std::string copy;
    const std::lock_guard guard(driver().lock);
    copy = driver().last_violation;
    return copy.c_str();
}

void gpusim_get_stats(int device, gpusim_stats *stats) {
    const std::lock_guard guard(driver().lock);
    const bool exists = device >= 0 && device < driver().config.device_count;
    *stats = exists ? driver().contexts[device].stats : gpusim_stats{};
}

void gpusim_clear_stats(void) {
    const std::lock_guard guard(driver().lock);
    for (Context &context : driver().contexts) {
        context.stats = {};
    }
}
