// A certificate in one line, and the Jacobian by a way that shares nothing with the proof.
#ifndef CRK_TESTS_CERTIFY_CERTIFIED_H
#define CRK_TESTS_CERTIFY_CERTIFIED_H

#include "model/parsed.h"
#include "support/ensemble.h"

using Box = std::vector<crk_side>;

inline constexpr double INF = HUGE_VAL;
inline constexpr crk_norm NORMS[] = {CRK_NORM_1, CRK_NORM_2, CRK_NORM_INFINITY};

inline crk_certify_options in_norm(crk_norm norm, crk_weighting weighting = CRK_WEIGHTS_NONE,
                                   const double *weights = nullptr) {
    crk_certify_options options = CRK_CERTIFY_OPTIONS_INIT;
    options.fixes_norm = true;
    options.norm = norm;
    options.weighting = weighting;
    options.weights = weights;
    options.effort = 0.05;
    return options;
}

inline crk_certify_options any_norm(crk_weighting weighting = CRK_WEIGHTS_NONE) {
    crk_certify_options options = in_norm(CRK_NORM_2, weighting);
    options.fixes_norm = false;
    return options;
}

struct Certified : crk_findings {
    explicit Certified(const Parsed &parsed, const Box &box = {},
                       crk_certify_options options = any_norm(),
                       const crk_members *members = nullptr, const crk_run_options *run = nullptr)
        : crk_findings CRK_FINDINGS_INIT, model(parsed) {
        options.box = box.data();
        options.side_count = box.size();
        crk_certificate *made = nullptr;
        check(crk_certify(model.get(), members, run, &options, &made));
        certificate.reset(made, crk_certificate_free);
        check(crk_certificate_findings(made, this));
    }

    explicit Certified(const std::string &text, const Box &box = {},
                       const crk_certify_options &options = any_norm())
        : Certified(Parsed(text), box, options) {}

    // Such as "proved" or "unknown jump".
    std::string outcome() const {
        const std::string name = crk_verdict_name(verdict);
        return verdict == CRK_UNKNOWN ? name + " " + crk_obstacle_name(obstacle) : name;
    }

    crk_consequences follows(const char *name, double step, double tolerance = 1e-6) const {
        crk_method *method = nullptr;
        check(crk_method_load(name, &method));
        crk_consequences found = CRK_CONSEQUENCES_INIT;
        const crk_status status =
            crk_certificate_consequences(certificate.get(), method, step, tolerance, &found);
        crk_method_free(method);
        check(status);
        return found;
    }

    crk_gain gain(const char *input) const {
        crk_gain found = CRK_GAIN_INIT;
        check(crk_certificate_gain(certificate.get(), input, &found));
        return found;
    }

    // W x
    Values weighted(const Values &x) const {
        Values y(x.size());
        for (size_t i = 0; i < x.size(); i++) {
            for (size_t j = 0; weighting == CRK_WEIGHTS_MATRIX && j < x.size(); j++) {
                y[i] += weights[i * x.size() + j] * x[j];
            }
            y[i] +=
                weighting == CRK_WEIGHTS_MATRIX ? 0 : x[i] * (weights != nullptr ? weights[i] : 1);
        }
        return y;
    }

    double length(const Values &x) const {
        double total = 0;
        for (const double entry : weighted(x)) {
            const double largest = std::isnan(entry) ? entry : std::max(total, std::abs(entry));
            total = norm == CRK_NORM_1 ? total + std::abs(entry)
                                       : (norm == CRK_NORM_2 ? std::hypot(total, entry) : largest);
        }
        return total;
    }

    Parsed model;
    std::shared_ptr<crk_certificate> certificate;
};

// a + factor b
inline Values plus(Values a, double factor, const Values &b) {
    for (size_t i = 0; i < a.size(); i++) {
        a[i] += factor * b[i];
    }
    return a;
}

inline Values rates_at(const Parsed &model, const Values &x, double t = 0) {
    const Values all = model.evaluate(x, t);
    Values rates;
    for (size_t i = 0; i < x.size(); i++) {
        rates.push_back(all[static_cast<size_t>(model->rates[i])]);
    }
    return rates;
}

// By rows, from the model's own symbolic derivatives.
inline Values jacobian_at(const Parsed &model, const Values &x, double t = 0) {
    const size_t n = x.size();
    Values jacobian(n * n);
    for (size_t j = 0; model->has_vectors && j < n; j++) {
        Values seed(n);
        seed[j] = 1;
        const Values all = model.evaluate(x, t, seed);
        for (size_t i = 0; i < n; i++) {
            jacobian[i * n + j] = all[static_cast<size_t>(model->tangents[i])];
        }
    }
    const Values all = model.evaluate(x, t);
    for (size_t i = 0; !model->has_vectors && i < n; i++) {
        for (int32_t k = model->jacobian.row_start[i]; k < model->jacobian.row_start[i + 1]; k++) {
            jacobian[i * n + static_cast<size_t>(model->jacobian.columns[k])] =
                all[static_cast<size_t>(model->jacobian.entries[k])];
        }
    }
    return jacobian;
}

#endif
