#include "solve/on_device.h"

#include <dlfcn.h>

extern "C" {
#include "device/cuda/driver.h"
}

void OnDevice::SetUp() {
    if (is_cpu()) {
        return;
    }
    if (!crk_cuda_installed()) {
        GTEST_SKIP() << "this machine has no GPU";
    }
    if (!has_nvrtc()) {
        GTEST_SKIP() << crk_error_message();
    }
}

// The simulator also counts the misuse that hardware may let pass.
void OnDevice::TearDown() {
    void *driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_NOLOAD);
    void *last = driver != nullptr ? dlsym(driver, "gpusim_last_violation") : nullptr;
    if (last != nullptr) {
        EXPECT_STREQ(reinterpret_cast<const char *(*)()>(last)(), "");
    }
}

Ensemble OnDevice::ensemble(const std::string &text, crk_precision precision,
                            crk_iteration iteration) {
    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    const bool staged = is_staged();
    options.device = staged ? "cuda" : GetParam();
    options.driver = staged ? CRK_DRIVER_STAGED : CRK_DRIVER_FUSED;
    options.precision = precision;
    options.iteration = iteration;
    Ensemble made(text, options);
    made.tolerances(precision == CRK_DOUBLE ? 1e-8 : 1e-4, precision == CRK_DOUBLE ? 1e-12 : 1e-9);
    return made;
}

Ensemble OnDevice::with_method(const std::string &text, const char *method) {
    Ensemble made = ensemble(text);
    made.options.method = method;
    return made;
}

std::vector<const char *> OnDevice::methods(std::vector<const char *> names) {
    names.resize(is_cpu() ? names.size() : 1);
    return names;
}

bool OnDevice::is_cpu() {
    return std::string(GetParam()) == "cpu";
}

bool OnDevice::is_staged() {
    return std::string(GetParam()) == "staged";
}

INSTANTIATE_TEST_SUITE_P(Cpu, OnCpu, testing::Values("cpu"));
INSTANTIATE_TEST_SUITE_P(Cpu, OnFusedDevice, testing::Values("cpu"));
INSTANTIATE_TEST_SUITE_P(Cuda, OnFusedDevice, testing::Values("cuda"));
INSTANTIATE_TEST_SUITE_P(Cpu, OnDevice, testing::Values("cpu"));
INSTANTIATE_TEST_SUITE_P(Cuda, OnDevice, testing::Values("cuda", "staged"));
