// The suite that every device must pass. Each distinct model costs a compilation, so the tests
// share a few and choose the equation by their parameters.
#ifndef CRK_TESTS_ON_DEVICE_H
#define CRK_TESTS_ON_DEVICE_H

#include <gtest/gtest.h>

#include "support/ensemble.h"

class OnDevice : public testing::TestWithParam<const char *> {
protected:
    void SetUp() override;
    void TearDown() override;

    // With rtol 1e-8 and atol 1e-12 in double, and 1e-4 and 1e-9 in single precision.
    static Ensemble ensemble(const std::string &text, crk_precision precision = CRK_DOUBLE,
                             crk_iteration iteration = CRK_ITERATION_AUTO);
    static Ensemble with_method(const std::string &text, const char *method);
    // All of them on the CPU, and the first on a GPU, where each costs far more.
    static std::vector<const char *> methods(std::vector<const char *> names);
    static bool is_cpu();
    static bool is_staged();
};

// For methods that the staged driver does not take.
class OnFusedDevice : public OnDevice {};

// For more cases of code that the others cover on every device.
class OnCpu : public OnDevice {};

inline constexpr crk_precision PRECISIONS[] = {CRK_DOUBLE, CRK_SINGLE};

inline constexpr char QUADRATIC[] = "par a=0, p=0, b=0\ninit y=1\ny' = a*y + p*y^2 + b\n";

inline constexpr char OSCILLATOR[] =
    "par w=1\ninit x=1\nx' = w*v\nv' = -w*x\naux energy = x^2 + v^2\n";

// Its output is NaN for a < 0.
inline constexpr char ROOT_OUTPUT[] = "par a=1\ninit y=1\ny' = -y\naux root = sqrt(a*y)\n";

// Prothero and Robinson's problem. From y = sin(w (t - s)) that is the solution for every k.
inline constexpr char FOLLOWER[] = "par k=1, w=1, s=0\n"
                                   "y' = -k*(y - sin(w*(t - s))) + w*cos(w*(t - s))\n"
                                   "aux miss = y - sin(w*(t - s))\n";

#endif
