// A method, with all that the public API says of it.
#ifndef CRK_TESTS_METHOD_LOADED_H
#define CRK_TESTS_METHOD_LOADED_H

#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include "support/ensemble.h"

struct Loaded {
    // A name, or the text of a tableau file if it has several lines. Throws the message.
    explicit Loaded(const std::string &source) {
        crk_method *made = nullptr;
        check(source.find_first_of("\r\n") == std::string::npos
                  ? crk_method_load(source.c_str(), &made)
                  : crk_method_parse(source.data(), source.size(), "f", &made));
        method.reset(made, crk_method_free);
        check(crk_method_describe(made, &info));
        s = static_cast<size_t>(info.stages);
        A.resize(s * s);
        b.resize(s);
        c.resize(s);
        extension.resize(s * static_cast<size_t>(info.extension_degree));
        crk_method_tableau(made, A.data(), b.data(), c.data());
        crk_method_weights(made, nullptr, extension.data());
    }

    std::string warning() const {
        return info.warning != nullptr ? info.warning : "";
    }

    crk_analysis analysis() const {
        crk_analysis found = CRK_ANALYSIS_INIT;
        check(crk_method_analyse(method.get(), &found));
        return found;
    }

    crk_auxiliary auxiliary() const {
        crk_auxiliary found = CRK_AUXILIARY_INIT;
        check(crk_method_auxiliary(method.get(), &found));
        return found;
    }

    crk_factor factor(double rate, double lipschitz, double step, crk_norm norm = CRK_NORM_2,
                      double diagonal = NAN) const {
        const crk_factor_query query = {sizeof query, rate, lipschitz, diagonal, step, norm};
        crk_factor found = CRK_FACTOR_INIT;
        check(crk_method_factor(method.get(), &query, &found));
        return found;
    }

    std::shared_ptr<crk_method> method;
    crk_method_info info = CRK_METHOD_INFO_INIT;
    size_t s = 0;
    std::vector<double> A, b, c, extension;
};

// The message with which it is refused, or "accepted".
inline std::string refusal_of(const std::string &source) {
    try {
        const Loaded loaded(source);
        return "accepted";
    } catch (const std::runtime_error &error) {
        return error.what();
    }
}

// A tableau file with no nodes.
inline std::string tableau_text(const std::vector<double> &A, const std::vector<double> &b,
                                int digits = 17) {
    std::ostringstream text;
    text.precision(digits);
    for (size_t i = 0; i <= b.size(); i++) {
        text << '|';
        for (size_t j = 0; j < b.size(); j++) {
            text << ' ' << (i < b.size() ? A[i * b.size() + j] : b[j]);
        }
        text << '\n';
    }
    return text.str();
}

// Kawano and Bullo, section 3.2.
inline const char *const FIVE_STAGES = "0   |\n"
                                       "1/4 | 1/4\n"
                                       "1/4 | 1/8 1/8\n"
                                       "1/2 | 0 0 1/2\n"
                                       "3/4 | 3/16 -3/8 3/8 9/16\n"
                                       "    | 1/6 0 2/3 1/6 0\n";

#endif
