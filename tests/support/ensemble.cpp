#include "support/ensemble.h"

#include <cmath>
#include <cstring>
#include <stdexcept>

#include "support/scratch.h"

extern "C" {
#include "device/cuda/nvrtc.h"
}

void check(crk_status status) {
    if (status != CRK_OK) {
        throw std::runtime_error(crk_error_message());
    }
}

bool has_nvrtc() {
    const crk_nvrtc *nvrtc = nullptr;
    return crk_nvrtc_find(CRK_NEWEST_CUDA, 80, &nvrtc) == CRK_OK;
}

std::string example(const std::string &name) {
    return read_file(SOURCE_DIR "/examples/" + name + ".ode");
}

double relative_error(double value, double exact, double floor) {
    const double error = std::abs(value - exact) / (std::abs(exact) + floor);
    return std::isnan(error) ? HUGE_VAL : error;
}

double Solution::at(size_t member, size_t time, size_t column) const {
    return values.at((member * times.size() + time) * width + column);
}

double Solution::last(size_t column, size_t member) const {
    return at(member, times.size() - 1, column);
}

std::string Solution::outcome(size_t member) const {
    const char *name = crk_outcome_name(static_cast<crk_outcome>(outcomes.at(member)));
    return name != nullptr ? name : "unset";
}

std::vector<uint64_t> Solution::bits(size_t member) const {
    const size_t count = times.size() * width;
    std::vector<uint64_t> all(count + 1);
    std::memcpy(all.data(), &values.at(member * count), count * sizeof(double));
    std::memcpy(&all[count], &reached.at(member), sizeof(double));
    for (const int64_t number : {int64_t{outcomes[member]}, steps[member], rejections[member],
                                 evaluations[member], iterations[member]}) {
        all.push_back(static_cast<uint64_t>(number));
    }
    return all;
}

Ensemble::Ensemble(const std::string &text, const crk_solver_options &chosen) : options(chosen) {
    crk_model *parsed = nullptr;
    check(crk_model_parse(text.c_str(), nullptr, &parsed));
    model.reset(parsed);
    clear();
}

Ensemble &Ensemble::clear() {
    crk_members *made = nullptr;
    check(crk_members_create(model.get(), &made));
    members.reset(made);
    return *this;
}

Ensemble &Ensemble::set(const char *name, double value) {
    check(crk_members_set(members.get(), name, value));
    return *this;
}

Ensemble &Ensemble::vary(const char *name, std::vector<double> values) {
    const auto &kept = arrays.emplace_back(std::move(values));
    check(crk_members_array(members.get(), name, kept.data(), kept.size(), 1));
    return *this;
}

Ensemble &Ensemble::span(double t0, double t1) {
    run.t0 = t0;
    run.t1 = t1;
    return *this;
}

Ensemble &Ensemble::tolerances(double rtol, double atol) {
    run.rtol = rtol;
    run.atol = atol;
    return *this;
}

Ensemble &Ensemble::save_every(double interval) {
    run.save = CRK_SAVE_EVERY;
    run.interval = interval;
    run.time_count = 0;
    return *this;
}

Ensemble &Ensemble::save_at(std::vector<double> times) {
    const auto &kept = arrays.emplace_back(std::move(times));
    run.save = CRK_SAVE_TIMES;
    run.times = kept.data();
    run.time_count = kept.size();
    return *this;
}

crk_solver *Ensemble::solver() {
    if (!compiled) {
        crk_solver *made = nullptr;
        check(crk_solver_create(model.get(), &options, &made));
        compiled.reset(made);
    }
    return compiled.get();
}

Solution Ensemble::solve() {
    Solution out;
    size_t time_count = 0;
    check(crk_run_times(model.get(), &run, nullptr, 0, &time_count));
    out.times.resize(time_count);
    check(crk_run_times(model.get(), &run, out.times.data(), time_count, nullptr));

    // The arrays start with values that no run gives, so that one that is not written shows.
    const size_t count = crk_members_count(members.get());
    out.width = crk_model_count(model.get(), CRK_STATE) + crk_model_count(model.get(), CRK_AUX);
    out.values.assign(count * time_count * out.width, -7e77);
    out.outcomes.assign(count, 7);
    out.warnings.assign(count, -1);
    out.reached.assign(count, -7e77);
    out.steps.assign(count, -1);
    out.rejections = out.evaluations = out.iterations = out.steps;
    const crk_results results = {sizeof results,
                                 out.values.data(),
                                 nullptr,
                                 out.outcomes.data(),
                                 out.reached.data(),
                                 out.steps.data(),
                                 out.rejections.data(),
                                 out.evaluations.data(),
                                 out.iterations.data(),
                                 false,
                                 out.warnings.data()};
    check(crk_solver_run(solver(), members.get(), &run, &results, &out.report));
    return out;
}
