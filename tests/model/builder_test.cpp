// Models that are made through contrakt/builder.h.
#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "contrakt/identity.h"
#include "model/parsed.h"
#include "support/ensemble.h"

using testing::ElementsAre;
using testing::HasSubstr;

namespace {

using Model = std::unique_ptr<crk_model, void (*)(crk_model *)>;

// It looks at no status before the last, as the API allows.
class Built {
public:
    Built() {
        crk_model_builder *made = nullptr;
        check(crk_build_start("built", &made));
        builder.reset(made);
    }

    operator crk_model_builder *() const {
        return builder.get();
    }

    int32_t variable(crk_kind kind, const char *name, const Values &values) {
        (void)crk_build_variable(*this, kind, name, values.size() > 1 ? values.size() : 0,
                                 values.data(), &last);
        return last;
    }

    int32_t number(double value) {
        (void)crk_build_number(*this, value, &last);
        return last;
    }

    int32_t tensor(size_t rows, size_t columns, const Values &values) {
        (void)crk_build_tensor(*this, "w", rows, columns, values.data(), &last);
        return last;
    }

    int32_t slice(int32_t vector, size_t first, size_t count) {
        (void)crk_build_slice(*this, vector, first, count, &last);
        return last;
    }

    int32_t operator()(const char *operation, const std::vector<int32_t> &operands = {}) {
        (void)crk_build_apply(*this, operation, operands.size(), operands.data(), &last);
        return last;
    }

    Model finish() const {
        crk_model *model = nullptr;
        check(crk_build_finish(*this, &model));
        return {model, crk_model_free};
    }

private:
    std::unique_ptr<crk_model_builder, void (*)(crk_model_builder *)> builder{nullptr,
                                                                              crk_build_free};
    int32_t last = 0;
};

// At the defaults.
Values evaluate(const crk_model *model, double t, const std::vector<crk_expr> &nodes) {
    crk_interpreter interpreter;
    check(crk_interpreter_start(&interpreter, model, CRK_DOUBLE));
    const crk_point point = {t, model->defaults + model->parameter_count, model->defaults, nullptr};
    crk_interpret(&interpreter, &point);
    Values values;
    for (const crk_expr node : nodes) {
        values.push_back(crk_element(&interpreter, node, 0));
    }
    crk_interpreter_free(&interpreter);
    return values;
}

// Its direction, its condition, how many inputs it sets, the first and its value, whether it stops.
Values of_event(const crk_model *model) {
    const crk_event event = model->events.items[0];
    const crk_assignment first = model->assignments.items[event.assignments.low];
    const Values at = evaluate(model, 0, {event.condition, first.value, event.stops});
    return {1.0 * event.direction, at[0], 1.0 * event.assignments.count,
            1.0 * first.input,     at[1], at[2]};
}

TEST(Builder, SolvesAsTheClosedFormAndAsTheText) {
    Built b;
    const int32_t k = b.variable(CRK_PARAMETER, "k", {1});
    const int32_t y = b.variable(CRK_STATE, "y", {1});
    (void)crk_build_rate(b, y, b("*", {b("-", {k}), y}));
    (void)crk_build_span(b, 0, 2, 0.5);
    Ensemble text("par k=1\ninit y=1\ny' = -k*y\n@ total=2");
    Ensemble built("y'=0");
    built.members.reset();
    built.model = b.finish();
    built.clear();
    const Values rates = {0.5, 1, 2};
    const Solution ours = built.vary("k", rates).tolerances(1e-10, 1e-12).solve();
    const Solution theirs = text.vary("k", rates).tolerances(1e-10, 1e-12).solve();
    for (size_t i = 0; i < rates.size(); i++) {
        EXPECT_LT(relative_error(ours.last(0, i), std::exp(-2 * rates[i])), 1e-8);
        EXPECT_EQ(ours.bits(i), theirs.bits(i));
    }
}

TEST(Builder, HasLayersOutputsAndLimits) {
    Built b;
    const int32_t y = b.variable(CRK_STATE, "y", {1, -2});
    const int32_t p = b.variable(CRK_PARAMETER, "p", {0, 3});
    const int32_t product =
        b("matvec", {b.tensor(2, 3, {1, 2, 3, 4, 5, 6}), b("concat", {y, b("t")})});
    const int32_t sum = b("+", {product, b.tensor(2, 0, {10, -10})});
    (void)crk_build_rate(b, y, b("leaky_relu", {sum, b.number(0.5)}));
    (void)crk_build_output(b, "above", 2, b(">", {y, p}));
    const int32_t zero = b.slice(p, 0, 1);
    (void)crk_build_output(b, "limit", 0, b("/", {b("sin", {zero}), zero}));
    const Model model = b.finish();
    EXPECT_THAT(evaluate(model.get(), 1, {model->rates, model->rates + 2}), ElementsAre(10, -5));
    EXPECT_THAT(evaluate(model.get(), 1, {model->aux, model->aux + 3}), ElementsAre(1, 0, 1));
    EXPECT_STREQ(crk_model_name(model.get(), CRK_AUX, 1), "above1");
    EXPECT_STREQ(crk_model_vector(model.get(), CRK_STATE, 0, nullptr), "y");
    EXPECT_STREQ(crk_model_vector(model.get(), CRK_PARAMETER, 0, nullptr), "p");
    EXPECT_TRUE(crk_model_depends(model.get(), 0, 1));
}

// The parameter comes last, though the states' numbers among the inputs follow the parameters'.
TEST(Builder, HasEventsAndDefaultsThatFollowParameters) {
    Built b;
    const int32_t y = b.variable(CRK_STATE, "y", {0});
    (void)crk_build_rate(b, y, b("-", {y}));
    const int32_t condition = b("-", {y, b.number(1)});
    const int32_t dosed = b.number(3);
    (void)crk_build_event(b, "y-1", condition, -1, 1, &y, &dosed, true);
    (void)crk_build_default(b, y, b("*", {b.variable(CRK_PARAMETER, "a", {4}), b.number(2)}));
    const Model model = b.finish();
    EXPECT_STREQ(crk_model_event(model.get(), 0, nullptr, nullptr), "y-1");
    const Parsed text("y'=-y\nglobal -1 y-1 {y=3; arret=1}\npar a=4\ninit y=a*2");
    EXPECT_THAT(of_event(model.get()), ElementsAre(-1, 7, 1, 1, 3, 1));
    EXPECT_EQ(of_event(model.get()), of_event(text.get()));
    const bool given[2] = {true, false};
    Values inputs = {5, 0};
    Values scratch(static_cast<size_t>(model->graph.count));
    crk_model_resolve(model.get(), given, inputs.data(), scratch.data());
    EXPECT_THAT(inputs, ElementsAre(5, 10));
}

TEST(Builder, ModelsWithoutTextHaveTheirOwnFingerprints) {
    char prints[2][CRK_FINGERPRINT_BYTES];
    for (int i = 0; i < 2; i++) {
        Built b;
        const int32_t y = b.variable(CRK_STATE, "y", {1});
        (void)crk_build_rate(b, y, b(i == 0 ? "sin" : "cos", {y}));
        crk_model_fingerprint(b.finish().get(), prints[i]);
    }
    EXPECT_STRNE(prints[0], prints[1]);
}

// `misuse` gets a builder in which the state x is expression 1, the parameter k is 2, and the
// vector of states v is 3.
void expect_refusal(const char *message, const std::function<void(Built &)> &misuse) {
    Built b;
    b.variable(CRK_STATE, "x", {1});
    b.variable(CRK_PARAMETER, "k", {1});
    (void)crk_build_rate(b, b.variable(CRK_STATE, "v", {1, 2}), 2);
    misuse(b);
    crk_model *model = nullptr;
    EXPECT_EQ(crk_build_finish(b, &model), CRK_ERROR_INPUT) << message;
    EXPECT_THAT(crk_error_message(), HasSubstr(message));
    EXPECT_EQ(model, nullptr);
}

TEST(Builder, RefusesBadExpressions) {
    expect_refusal("unknown function 'tanhh'; did you mean 'tanh'?",
                   [](Built &b) { b("tanhh", {1}); });
    expect_refusal("'gelu' takes 1 operand, but is given 0", [](Built &b) { b("gelu"); });
    expect_refusal("'if' takes 3 operands, but is given 4", [](Built &b) {
        b("if", {1, 1, 1, 1});
    });
    expect_refusal("0 is not an expression of this builder", [](Built &b) { b("exp", {0}); });
    expect_refusal("4 is not an expression of this builder", [](Built &b) { b("concat", {1, 4}); });
    expect_refusal("'concat' takes 1 to", [](Built &b) { b("concat"); });
    expect_refusal("an argument is NULL", [](Built &b) { b(nullptr); });
    expect_refusal("widths 2 and 3", [](Built &b) { b("+", {3, b("concat", {1, 3})}); });
    expect_refusal("no slice of width 2 from element 1", [](Built &b) { b.slice(3, 1, 2); });
    expect_refusal("'w' is a matrix", [](Built &b) { b("exp", {b.tensor(1, 1, {1})}); });
    expect_refusal("must be a matrix", [](Built &b) { b("matvec", {3, 3}); });
    expect_refusal("'w' has 1 columns", [](Built &b) { b("matvec", {b.tensor(1, 1, {1}), 3}); });
    expect_refusal("weights must be finite", [](Built &b) { b.tensor(1, 0, {NAN}); });
    expect_refusal("each dimension of 'w'", [](Built &b) { b.tensor(SIZE_MAX, 2, {1}); });
}

TEST(Builder, RefusesBadParts) {
    expect_refusal("'x' has no differential equation", [](Built &) {});
    expect_refusal("'X' is already defined", [](Built &b) { b.variable(CRK_PARAMETER, "X", {1}); });
    expect_refusal("'v1' is already defined", [](Built &b) { crk_build_output(b, "v1", 0, 1); });
    expect_refusal("'a,b' cannot be a name", [](Built &b) { b.variable(CRK_STATE, "a,b", {1}); });
    expect_refusal("must be CRK_STATE or", [](Built &b) { b.variable(CRK_AUX, "a", {1}); });
    expect_refusal("'v0' already has an equation", [](Built &b) { crk_build_rate(b, 3, 1); });
    expect_refusal("'k' is a parameter", [](Built &b) { crk_build_rate(b, 2, 1); });
    expect_refusal("where a variable is needed", [](Built &b) { crk_build_rate(b, b("t"), 1); });
    expect_refusal("needs width 1, but has width 2", [](Built &b) { crk_build_rate(b, 1, 3); });
    expect_refusal("'k' depends on a state", [](Built &b) { crk_build_default(b, 2, 1); });
    expect_refusal("needs a scalar condition",
                   [](Built &b) { crk_build_event(b, "v", 3, 1, 0, nullptr, nullptr, true); });
    expect_refusal("is 0 or 1", [](Built &b) {
        crk_build_event(b, "y>1", b(">", {1, b("**", {1, b.number(2)})}), 1, 0, nullptr, nullptr,
                        true);
    });
    expect_refusal("finite and positive", [](Built &b) { crk_build_span(b, 0, 1, 0); });
    expect_refusal("the default of 'k' depends on itself", [](Built &b) {
        crk_build_rate(b, 1, 1);
        crk_build_default(b, 2, b("exp", {2}));
    });
    expect_refusal("must be a finite number", [](Built &b) {
        crk_build_rate(b, 1, b.variable(CRK_PARAMETER, "a", {INFINITY}));
    });
    expect_refusal("already finished", [](Built &b) {
        crk_build_rate(b, 1, 1);
        b.finish();
    });
    crk_model *model = nullptr;
    EXPECT_EQ(crk_build_finish(Built(), &model), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("no state"));
    EXPECT_EQ(crk_build_finish(nullptr, &model), CRK_ERROR_INPUT);
}

} // namespace
