// The public API in a few lines per test. A call that fails throws its message.
#ifndef CRK_TESTS_ENSEMBLE_H
#define CRK_TESTS_ENSEMBLE_H

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "contrakt.h"

void check(crk_status status);

// If not, crk_error_message() says why.
bool has_nvrtc();

// The text of a model in examples/.
std::string example(const std::string &name);

struct Solution {
    size_t width = 0;
    std::vector<double> times;
    std::vector<double> values;
    std::vector<int32_t> outcomes;
    std::vector<int32_t> warnings;
    std::vector<double> reached;
    std::vector<int64_t> steps;
    std::vector<int64_t> rejections;
    std::vector<int64_t> evaluations;
    std::vector<int64_t> iterations;
    crk_report report = CRK_REPORT_INIT;

    double at(size_t member, size_t time, size_t column) const;
    double last(size_t column = 0, size_t member = 0) const;
    std::string outcome(size_t member = 0) const;
    // All that is known of a member, as bits.
    std::vector<uint64_t> bits(size_t member) const;
};

class Ensemble {
public:
    explicit Ensemble(const std::string &text,
                      const crk_solver_options &chosen = CRK_SOLVER_OPTIONS_INIT);

    // Forgets the members.
    Ensemble &clear();
    Ensemble &set(const char *name, double value);
    Ensemble &vary(const char *name, std::vector<double> values);
    Ensemble &span(double t0, double t1);
    Ensemble &tolerances(double rtol, double atol);
    Ensemble &save_every(double interval);
    Ensemble &save_at(std::vector<double> times);

    crk_solver *solver();
    Solution solve();

    std::unique_ptr<crk_model, void (*)(crk_model *)> model{nullptr, crk_model_free};
    std::unique_ptr<crk_members, void (*)(crk_members *)> members{nullptr, crk_members_free};
    crk_solver_options options;
    crk_run_options run = CRK_RUN_OPTIONS_INIT;

private:
    std::unique_ptr<crk_solver, void (*)(crk_solver *)> compiled{nullptr, crk_solver_free};
    std::deque<std::vector<double>> arrays;
};

// |value - exact| / (|exact| + floor), and infinite for NaN, so that a maximum keeps it.
double relative_error(double value, double exact, double floor = 0);

#endif
