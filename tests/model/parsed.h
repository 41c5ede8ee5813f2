// A model read from text, and the values of its graph.
#ifndef CRK_TESTS_MODEL_PARSED_H
#define CRK_TESTS_MODEL_PARSED_H

extern "C" {
#include "model/defaults.h"
#include "model/interpreter.h"
}

#include <gmock/gmock.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

using Values = std::vector<double>;
using Strings = std::vector<std::string>;

class Parsed {
public:
    // Throws the message if the text is refused.
    explicit Parsed(const std::string &text) {
        crk_model *made = nullptr;
        if (crk_model_parse(text.c_str(), "m", &made) != CRK_OK) {
            throw std::runtime_error(crk_error_message());
        }
        model.reset(made, crk_model_free);
    }

    const crk_model *get() const {
        return model.get();
    }

    const crk_model *operator->() const {
        return model.get();
    }

    Values defaults() const {
        return {model->defaults, model->defaults + model->parameter_count + model->state_count};
    }

    // Of every node. Without `states`, at the initial ones.
    Values evaluate(const Values &states = {}, double t = 0, const Values &seed = {}) const {
        Values values(static_cast<size_t>(model->graph.count));
        const double *initial = model->defaults + model->parameter_count;
        const crk_point point = {t, states.empty() ? initial : states.data(), model->defaults,
                                 seed.empty() ? initial : seed.data()};
        crk_interpreter interpreter;
        EXPECT_EQ(crk_interpreter_start(&interpreter, get(), CRK_DOUBLE), CRK_OK);
        crk_interpret(&interpreter, &point);
        for (size_t x = 0; x < values.size(); x++) {
            values[x] = crk_element(&interpreter, static_cast<crk_expr>(x), 0);
        }
        crk_interpreter_free(&interpreter);
        return values;
    }

    double value(crk_expr node, const Values &states = {}, double t = 0) const {
        return evaluate(states, t).at(static_cast<size_t>(node));
    }

    double rate(const Values &states = {}, double t = 0) const {
        return value(model->rates[0], states, t);
    }

    // At the initial state.
    Values rates() const {
        const Values values = evaluate();
        Values all;
        for (size_t i = 0; i < model->state_count; i++) {
            all.push_back(values.at(static_cast<size_t>(model->rates[i])));
        }
        return all;
    }

    // Of the first rate.
    double derivative(int32_t column, const Values &states) const {
        for (int32_t i = 0; i < model->jacobian.row_start[1]; i++) {
            if (model->jacobian.columns[i] == column) {
                return value(model->jacobian.entries[i], states);
            }
        }
        return 0;
    }

    Strings names(crk_kind kind) const {
        Strings all;
        while (const char *name = crk_model_name(get(), kind, all.size())) {
            all.emplace_back(name);
        }
        return all;
    }

    Strings warnings() const {
        Strings all;
        while (const char *warning = crk_model_warning(get(), all.size())) {
            all.emplace_back(warning);
        }
        return all;
    }

private:
    std::shared_ptr<crk_model> model;
};

inline std::string refusal(const std::string &text) {
    crk_model *model = nullptr;
    const crk_status status = crk_model_parse(text.c_str(), "m", &model);
    crk_model_free(model);
    return status == CRK_ERROR_INPUT && model == nullptr ? crk_error_message() : "accepted";
}

// `pattern` for each number from 1 to `count`, which stands for '$'; '?' is the number before.
inline std::string repeat(const std::string &pattern, int count) {
    std::string text;
    for (int i = 1; i <= count; i++) {
        for (const char c : pattern) {
            text += c == '$'   ? std::to_string(i)
                    : c == '?' ? std::to_string(i - 1)
                               : std::string(1, c);
        }
    }
    return text;
}

#endif
