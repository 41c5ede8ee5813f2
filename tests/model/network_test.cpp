// Networks: their rates against plain C++, their derivatives against differences, and their files.
#include "model/parsed.h"
#include "support/scratch.h"

#include <cmath>
#include <cstring>
#include <functional>
#include <map>
#include <random>

using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;
using testing::StartsWith;

namespace {

template <typename T> std::string bytes_of(const std::vector<T> &numbers) {
    return {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(T)};
}

std::string file_of(const std::string &header, const std::string &data) {
    return bytes_of<uint64_t>({header.size()}) + header + data;
}

std::string entry(const std::string &name, const std::string &dtype, const std::string &shape,
                  size_t begin, size_t end) {
    return '"' + name + R"(":{"dtype":")" + dtype + R"(","shape":[)" + shape +
           R"(],"data_offsets":[)" + std::to_string(begin) + "," + std::to_string(end) + "]}";
}

Values random_values(std::mt19937 &random, size_t count) {
    Values values(count);
    for (double &value : values) {
        value = std::uniform_real_distribution<double>(-1, 1)(random);
    }
    return values;
}

Values map(const std::function<double(double)> &f, Values v) {
    std::transform(v.begin(), v.end(), v.begin(), f);
    return v;
}

Values zip(const std::function<double(double, double)> &f, Values a, const Values &b) {
    for (size_t i = 0; i < a.size(); i++) {
        a[i] = f(a[i], b.at(b.size() == 1 ? 0 : i));
    }
    return a;
}

Values operator+(const Values &a, const Values &b) {
    return zip(std::plus(), a, b);
}
Values operator-(const Values &a, const Values &b) {
    return zip(std::minus(), a, b);
}
Values operator*(const Values &a, const Values &b) {
    return zip(std::multiplies(), a, b);
}
Values operator/(const Values &a, const Values &b) {
    return zip(std::divides(), a, b);
}

Values squash(const Values &v) {
    return map([](double x) { return std::tanh(x); }, v);
}

Values join(Values a, const Values &b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

Values part(const Values &v, int low, int high) {
    return {v.begin() + low, v.begin() + high + 1};
}

// Random weights in a file. "W" is 4 by 4, and a layer "l46" has 4 inputs and 6 outputs.
class Weights {
public:
    explicit Weights(unsigned seed = 1) : random(seed) {
        add("W", "4,4", 16);
        add("tau", "4", 4);
        add("gain", "", 1);
        add("bare.weight", "4,4", 16);
        for (const size_t sizes : {46U, 64U, 66U, 56U, 41U, 14U, 26U, 62U, 44U}) {
            const std::string name = "l" + std::to_string(sizes);
            const std::string rows = std::to_string(sizes % 10);
            add(name + ".weight", rows + "," + std::to_string(sizes / 10),
                sizes % 10 * (sizes / 10));
            add(name + ".bias", rows, sizes % 10);
        }
        line = "tensors \"" + scratch.write("w #1", file_of(header + "}  ", data)) + "\"\n";
    }

    Parsed model(const std::string &text) const {
        return Parsed(line + text);
    }

    std::string refusal(const std::string &text) const {
        return ::refusal(line + text);
    }

    const Values &tensor(const std::string &name) const {
        return tensors.at(name);
    }

    Values matvec(const std::string &name, const Values &v) const {
        Values out(tensor(name).size() / v.size());
        for (size_t i = 0; i < tensor(name).size(); i++) {
            out[i / v.size()] += tensor(name)[i] * v[i % v.size()];
        }
        return out;
    }

    Values operator()(const std::string &layer, const Values &v) const {
        return matvec(layer + ".weight", v) + tensor(layer + ".bias");
    }

private:
    void add(const std::string &name, const std::string &shape, size_t count) {
        tensors[name] = random_values(random, count);
        header += "," + entry(name, "F64", shape, data.size(), data.size() + 8 * count);
        data += bytes_of(tensors[name]);
    }

    Scratch scratch;
    std::mt19937 random;
    std::map<std::string, Values> tensors;
    std::string header = R"({"__metadata__":{"format":"pt"})";
    std::string data;
    std::string line;
};

constexpr double now = 0.3;

// Of one node for each state.
Values values_of(const Parsed &model, const crk_expr *nodes, const Values &y,
                 const Values &seed = {}) {
    const Values all = model.evaluate(y, now, seed);
    Values values;
    for (size_t i = 0; i < model->state_count; i++) {
        EXPECT_EQ(model->graph.nodes[nodes[i]].width, 0);
        values.push_back(all.at(static_cast<size_t>(nodes[i])));
    }
    return values;
}

void expect_derivatives(const Parsed &model, const Values &y) {
    ASSERT_TRUE(model->has_vectors);
    const double h = 1e-6;
    for (size_t column = 0; column < y.size(); column++) {
        SCOPED_TRACE(column);
        Values seed(y.size());
        seed[column] = 1;
        const Values slope = (values_of(model, model->rates, y + seed * Values{h}) -
                              values_of(model, model->rates, y - seed * Values{h})) /
                             Values{2 * h};
        const Values tangents = values_of(model, model->tangents, y, seed);
        EXPECT_THAT(tangents, Pointwise(DoubleNear(1e-6), slope));
        if (model->diagonal != nullptr) {
            EXPECT_NEAR(values_of(model, model->diagonal, y)[column], tangents[column], 1e-11);
            EXPECT_EQ(model->graph.nodes[model->diagonal[column]].uses & CRK_USES_SEED, 0U);
        }
        for (size_t row = 0; row < y.size(); row++) {
            EXPECT_TRUE(tangents[row] == 0 || crk_model_depends(model.get(), row, column));
        }
    }
}

struct Activation {
    const char *call;
    double (*f)(double);
};

const Activation activations[] = {
    {"tanh(v)", [](double x) { return std::tanh(x); }},
    {"sin(v)", [](double x) { return std::sin(x); }},
    {"sigmoid(v)", [](double x) { return (1 + std::tanh(x / 2)) / 2; }},
    {"silu(v)", [](double x) { return x * (1 + std::tanh(x / 2)) / 2; }},
    {"relu(v)", [](double x) { return std::max(x, 0.0); }},
    {"leaky_relu(v)", [](double x) { return std::max(x, 0.01 * x); }},
    {"leaky_relu(v, 0.2)", [](double x) { return std::max(x, 0.2 * x); }},
    {"elu(v)", [](double x) { return x > 0 ? x : std::exp(x) - 1; }},
    {"softplus(v)", [](double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }},
    {"gelu(v)", [](double x) { return x * std::erfc(-x / std::sqrt(2)) / 2; }},
};

TEST(Network, ActivationsInAHiddenLayer) {
    const Weights w;
    for (const Activation &activation : activations) {
        SCOPED_TRACE(activation.call);
        const Parsed model = w.model("vector y[0..3]\nv=linear(\"l46\", y)\ny'=linear(\"l64\", " +
                                     std::string(activation.call) + ")");
        const Values y = {0.9, -1.3, 0.4, 2};
        EXPECT_THAT(values_of(model, model->rates, y),
                    Pointwise(DoubleNear(1e-13), w("l64", map(activation.f, w("l46", y)))));
        EXPECT_NE(model->diagonal, nullptr);
        expect_derivatives(model, y);
    }
}

TEST(Network, ActivationsSurviveAnyArgument) {
    for (const Activation &activation : activations) {
        const Parsed scalar("v'=" + std::string(activation.call));
        const Parsed vector("vector v[0..1]\nv'=" + std::string(activation.call));
        for (const double x : {-1e200, -800.0, -35.0, 0.0, 33.0, 35.0, 800.0, 1e200}) {
            SCOPED_TRACE(testing::Message() << activation.call << " at " << x);
            EXPECT_NEAR(scalar.rate({x}), activation.f(x), 1e-13 * (1 + std::abs(activation.f(x))));
            const double slope = scalar.derivative(0, {x});
            EXPECT_LE(std::abs(slope), 1.0001);
            EXPECT_NEAR(values_of(vector, vector->tangents, {x, 0}, {1, 0})[0], slope, 1e-15);
        }
    }
    EXPECT_EQ(Parsed("v'=softplus(v)").derivative(0, {0}), 0.5);
    EXPECT_EQ(Parsed("v'=relu(v)").derivative(0, {0}), 0);
}

struct Layout {
    const char *text; // after "vector y[0..3]"
    Values (*rates)(const Weights &w, const Values &y);
    bool diagonal;
    bool leaks;
};

const Layout layouts[] = {
    {"par u[0..3]=0.5\ny'=(-y+tanh(matvec(\"W\",y)+u))/tensor(\"tau\")",
     [](const Weights &w, const Values &y) {
         return (squash(w.matvec("W", y) + Values{0.5}) - y) / w.tensor("tau");
     },
     true, true},
    {"par tau=2\ny'=(-y+matvec(\"W\",tanh(y)))/tau",
     [](const Weights &w, const Values &y) { return (w.matvec("W", squash(y)) - y) / Values{2}; },
     true, true},
    {"y'=linear(\"bare\",y^3)*tensor(\"gain\")",
     [](const Weights &w, const Values &y) {
         return w.matvec("bare.weight", y * y * y) * w.tensor("gain");
     },
     true, false},
    {"y'=linear(\"l64\",tanh(linear(\"l56\",concat(t,y))))",
     [](const Weights &w, const Values &y) { return w("l64", squash(w("l56", join({now}, y)))); },
     true, false},
    {"h=tanh(linear(\"l46\",y))\nf(v)=v+tanh(linear(\"l66\",v))\ny'=linear(\"l64\",f(h))-y",
     [](const Weights &w, const Values &y) {
         const Values h = squash(w("l46", y));
         return w("l64", h + squash(w("l66", h))) - y;
     },
     false, true},
    {"y'=-y*linear(\"l41\",y)[0]",
     [](const Weights &w, const Values &y) { return y * w("l41", y) * Values{-1}; }, true, true},
    {"y'=linear(\"l14\",tanh(linear(\"l41\",y)))",
     [](const Weights &w, const Values &y) { return w("l14", squash(w("l41", y))); }, true, false},
    {"h=tanh(linear(\"l46\",y))\ny'=h[2..5]*h[0..3]",
     [](const Weights &w, const Values &y) {
         const Values h = squash(w("l46", y));
         return part(h, 2, 5) * part(h, 0, 3);
     },
     true, false},
    {"y'=concat(y[2..3],linear(\"l62\",tanh(linear(\"l26\",y[0..1]))))",
     [](const Weights &w, const Values &y) {
         return join(part(y, 2, 3), w("l62", squash(w("l26", part(y, 0, 1)))));
     },
     true, false},
    {"y'=linear(\"l44\",y*x)\nx'=y1*linear(\"l41\",y)-x",
     [](const Weights &w, const Values &y) {
         const Values v = part(y, 0, 3);
         return join(w("l44", v * Values{y[4]}), {y[1] * w("l41", v)[0] - y[4]});
     },
     true, false},
    {"h=linear(\"l46\",concat(y3,y2^2,y1,y0))\ny0'=h[5]\ny1'=-y1\ny2'=h[0]*y2\ny3'=1",
     [](const Weights &w, const Values &y) {
         const Values h = w("l46", {y[3], y[2] * y[2], y[1], y[0]});
         return Values{h[5], -y[1], h[0] * y[2], 1};
     },
     true, false},
    {"y'=y^0+if(1)then(y0)else(y)",
     [](const Weights &, const Values &y) { return Values(4, 1 + y[0]); }, true, false},
    {"y'=if(y>9)then(matvec(\"W\",sqrt(y-9)))else(0)-y",
     [](const Weights &, const Values &y) { return y * Values{-1}; }, true, true},
};

TEST(Network, Layouts) {
    const Weights w;
    std::mt19937 random(2); // NOLINT(cert-msc32-c,cert-msc51-cpp): repeatable
    for (const Layout &layout : layouts) {
        SCOPED_TRACE(layout.text);
        const Parsed model = w.model(std::string("vector y[0..3]\n") + layout.text);
        const Values y = random_values(random, model->state_count);
        EXPECT_THAT(values_of(model, model->rates, y),
                    Pointwise(DoubleNear(1e-12), layout.rates(w, y)));
        EXPECT_EQ(model->diagonal != nullptr, layout.diagonal);
        EXPECT_EQ(model->leaks, layout.leaks);
        EXPECT_THAT(model.warnings(), ElementsAre());
        expect_derivatives(model, y);
    }
}

// A formula of width 4, in which each '@' of a form is another.
std::string random_formula(std::mt19937 &random, int depth) {
    static const char *const leaves[] = {"y", "y", "concat(x,y[1..3])", "concat(y[2..3],t,x)",
                                         "(y*x)"};
    static const char *const forms[] = {"(@+@)",
                                        "(@*@)",
                                        "(@-@/3)",
                                        "silu(@)",
                                        "tanh(@)",
                                        "(@/(2+sin(@)))",
                                        "matvec(\"W\",@)",
                                        "linear(\"l46\",@)[1..4]",
                                        "concat(@,@)[3..6]",
                                        "(@*concat(@)[2])",
                                        "(y-linear(\"l41\",@))",
                                        "linear(\"l44\",concat(x,@)[0..3])",
                                        "(tensor(\"tau\")+concat(@)[1])"};
    if (depth == 0) {
        return leaves[random() % std::size(leaves)];
    }
    std::string text;
    for (const char c : std::string(forms[random() % std::size(forms)])) {
        text += c == '@' ? random_formula(random, depth - 1) : std::string(1, c);
    }
    return text;
}

TEST(Network, DerivativesOfRandomFormulas) {
    const Weights w;
    std::mt19937 random(3); // NOLINT(cert-msc32-c,cert-msc51-cpp): repeatable
    int diagonals = 0;
    for (int trial = 0; trial < 300; trial++) {
        std::string text = "x'=linear(\"l41\"," + random_formula(random, trial % 3) + ")\n";
        text += "vector y[0..3]\ny'=" + random_formula(random, 1 + trial % 4);
        SCOPED_TRACE(text);
        const Parsed model = w.model(text);
        diagonals += model->diagonal != nullptr ? 1 : 0;
        expect_derivatives(model, random_values(random, 5));
    }
    EXPECT_GT(diagonals, 150);
}

TEST(Network, TheGraphIsSmallAndFreeOfWeights) {
    const std::string text = std::string("vector y[0..3]\n") + layouts[3].text;
    const Parsed a = Weights(1).model(text);
    const Parsed b = Weights(2).model(text);
    ASSERT_EQ(a->graph.count, b->graph.count);
    for (crk_expr x = 0; x < a->graph.count; x++) {
        const auto fields = [](const crk_node &n) {
            return std::tuple(n.op, n.index, n.width, n.value, n.operands[0], n.operands[1]);
        };
        EXPECT_EQ(fields(a->graph.nodes[x]), fields(b->graph.nodes[x]));
    }
    EXPECT_NE(a.rate(), b.rate());
    EXPECT_LT(a->graph.count, 50);
}

TEST(Network, WideModelsKeepTheirStructure) {
    const Parsed ring("vector y[1..2000]\ny'=concat(y[2..2000],y1)^2-y");
    EXPECT_TRUE(ring->leaks);
    EXPECT_EQ(values_of(ring, ring->diagonal, Values(2000, 3)), Values(2000, -1));
    EXPECT_TRUE(crk_model_depends(ring.get(), 1999, 0));
    EXPECT_FALSE(crk_model_depends(ring.get(), 1999, 1));

    const Parsed mean("vector y[1..300]\ny'=0" + repeat("+y$", 300) + "-y");
    EXPECT_TRUE(mean->leaks);
    EXPECT_TRUE(crk_model_depends(mean.get(), 299, 0));
    EXPECT_EQ(values_of(mean, mean->tangents, {}, Values(300, 1)), Values(300, 299));
}

TEST(Network, DeclaredVectors) {
    const Parsed model(
        "a'=y[2]\ny'=u*y\nvector y[1..3]\nb'=first(y)\nfirst(v)=v[0]\n"
        "par k=2, u[0..2]=concat(4,5,k)\ninit y=1, y[2..3]=7, y3=8\naux o[0..1]=2*y[2..3]");
    EXPECT_THAT(model.names(CRK_STATE), ElementsAre("a", "y1", "y2", "y3", "b"));
    EXPECT_THAT(model.names(CRK_PARAMETER), ElementsAre("k", "u0", "u1", "u2"));
    EXPECT_THAT(model.names(CRK_AUX), ElementsAre("o0", "o1"));
    EXPECT_THAT(model.defaults(), ElementsAre(2, 4, 5, 2, 0, 1, 7, 8, 0));
    EXPECT_THAT(values_of(model, model->rates, {}), ElementsAre(7, 4, 35, 16, 1));
    EXPECT_EQ(model.value(model->aux[1]), 16);
    EXPECT_THAT(model.warnings(), ElementsAre());
    size_t count = 0;
    EXPECT_STREQ(crk_model_vector(model.get(), CRK_STATE, 1, &count), "y");
    EXPECT_EQ(count, 3U);
    EXPECT_EQ(crk_model_vector(model.get(), CRK_STATE, 2, &count), nullptr);
    EXPECT_EQ(crk_model_find(model.get(), "U", nullptr, nullptr), CRK_ERROR_INPUT);
    EXPECT_STREQ(crk_error_message(), "'u' is a vector; name its elements, such as 'u0'");
    EXPECT_FALSE(Parsed("vector y[0..1]\ny'=concat(y1,-y[0])")->has_vectors);
}

TEST(Network, AModelsOwnNamesWin) {
    EXPECT_EQ(Parsed("sigmoid(a,b)=a-b\nlinear(a)=2*a\nconcat(a)=3*a\npar relu=4\nvector=5\n"
                     "tensors = 6\ntensor'=sigmoid(linear(relu),concat(vector))*tensors")
                  .rate(),
              -42);
}

TEST(Network, ErrorsGivePlaceAndCause) {
    const Weights w;
    const std::tuple<const char *, const char *, const char *> cases[] = {
        {"y'=linear(\"l45\",y)", "3:12: ",
         "no tensor 'l45.weight'; it holds 'W' [4, 4], 'bare.weight' [4, 4], 'gain' [], "},
        {"y'=linear(\"l64\",y)", "3:12: 'l64.weight' [4, 6] has the wrong shape",
         "width 4 needs [outputs, 4], so it may be transposed"},
        {"y'=matvec(\"W\",y0)", "3:12: 'W' [4, 4] has the wrong shape", "width 1"},
        {"y'=matvec(\"tau\",y)", "3:12: 'tau' [4] has the wrong shape", "holds 'W' [4, 4]"},
        {"y'=tensor(\"W\")", "3:12: 'W' [4, 4] has the wrong shape", "one dimension"},
        {"y'=y+linear(\"l46\",y)", "3:5: '+' has vectors of widths 4 and 6", ""},
        {"y'=linear(\"l46\",y)", "3:1: 'y' has width 4, but its formula has width 6", ""},
        {"y'=linear(\"l41\",y)", "3:1: 'y' has width 4, but its formula has width 1", ""},
        {"y'=y\nx'=y", "4:1: 'x' has width 1, but its formula has width 4", "h[0]"},
        {"y'=y\naux o=y", "4:5: the formula has width 4; write aux o[0..3]=", ""},
        {"y'=y[4]", "3:5: there is no element 4; this vector has the elements [0..3]", ""},
        {"y'=y\ninit y[2..4]=1", "4:6: there is no element 4", ""},
        {"y'=y0[0]", "3:6: 'y0' is not a vector", ""},
        {"y'=y\ninit y0[0]=1", "4:6: 'y0' is not a vector", ""},
        {"y'=y[j]", "3:6: [j] is the index of an array", ""},
        {"y'=y[1.5]", "3:7: expected ']'", ""},
        {"y'=y[3..1]", "3:5: [3..1] must run upwards", ""},
        {"y'=(y)[1]", "3:7: only a name or a call can be indexed", ""},
        {"y0'=1", "2:8: 'y1' has no differential equation", ""},
        {"y'=y\ny2'=1", "4:1: 'y2' already has an equation", ""},
        {"y'=y\npar y1=1", "4:5: 'y1' is already defined on line 2", ""},
        {"y'=y\ny(0)=tensor(\"tau\")", "4:1: the value of 'y0' uses a tensor", ""},
        {"y'=y\npar u[0..1]=concat(1,1/0)", "4:5: u is inf", ""},
        {"y'=linear(\"W,y)", "3:11: the closing '\"' is missing", ""},
        {"y'=linear(y)", "3:4: 'linear' takes the name of a tensor", ""},
        {"y'=sin(\"W\")", "3:4: 'sin' takes no name in quotes", ""},
        {"y'=leaky_relu(y,1,2)", "3:4: 'leaky_relu' takes", ""},
        {"tensors \"other\"", "3:9: line 1 already names the tensors", ""},
        {"vector z", "3:9: expected a range", ""},
        {"vector z[0..65536]", "3:9: ", "at most 65536 elements"},
        {"y'=y\npar u[1..40000]=0\nh=concat(u,u)", "5:3: ", "limit of 65536"},
    };
    for (const auto &[text, start, cause] : cases) {
        EXPECT_THAT(w.refusal(std::string("vector y[0..3]\n") + text),
                    AllOf(StartsWith(std::string("m:") + start), HasSubstr(cause)));
    }
}

// The values of the one tensor of a file, or the message. The model is beside the file.
std::pair<Values, std::string> read_weights(const std::string &bytes,
                                            const char *formula = "tensor(\"a\")[0]") {
    const Scratch scratch;
    scratch.write("w", bytes);
    crk_model *made = nullptr;
    const std::string path = scratch.write("m.ode", std::string("tensors \"w\"\nx'=") + formula);
    if (crk_model_load(path.c_str(), &made) != CRK_OK) {
        EXPECT_THAT(crk_error_message(), StartsWith(path + ":"));
        return {{}, crk_error_message()};
    }
    const std::shared_ptr<crk_model> model(made, crk_model_free);
    size_t rows = 0;
    EXPECT_NE(crk_model_tensor(made, 0, &rows, nullptr), nullptr);
    return {{made->tensors[0].values, made->tensors[0].values + rows}, ""};
}

std::string one_tensor(const std::string &dtype, const std::string &shape,
                       const std::string &data) {
    return file_of("{" + entry("a", dtype, shape, 0, data.size()) + "}", data);
}

TEST(Safetensors, EveryTypeIsReadExactly) {
    const Values doubles = {-0.1, 5e-324, 1.7e308};
    EXPECT_EQ(read_weights(one_tensor("F64", "3", bytes_of(doubles))).first, doubles);
    std::vector<float> floats(5000, -0.1F);
    floats.back() = 1e-45F;
    EXPECT_EQ(read_weights(one_tensor("F32", "5000", bytes_of(floats))).first,
              Values(floats.begin(), floats.end()));
    EXPECT_THAT(
        read_weights(one_tensor("F16", "4", bytes_of<uint16_t>({0x3C00, 0xC100, 0x7BFF, 1}))).first,
        ElementsAre(1, -2.5, 65504, 0x1p-24));
    EXPECT_THAT(
        read_weights(one_tensor("BF16", "3", bytes_of<uint16_t>({0x3F80, 0xC049, 1}))).first,
        ElementsAre(1, -3.140625, 0x1p-133));
}

TEST(Safetensors, UnusualFilesAreRead) {
    std::string header = "{" + entry("steps", "I64", "", 0, 8) + "," +
                         entry("none", "F32", "0,3", 8, 8) + "," + entry("a", "F64", "1", 8, 16) +
                         "}";
    header.resize(0x280, ' '); // so that the file begins as a pickle does
    EXPECT_THAT(read_weights(file_of(header, bytes_of<double>({NAN, 2}))).first, ElementsAre(2));
    const std::string layer = "{" + entry("weight", "F64", "1,1", 0, 8) + "}";
    EXPECT_THAT(read_weights(file_of(layer, bytes_of<double>({3})), "linear(\"\",x)").first,
                ElementsAre(3));
}

TEST(Safetensors, DamageIsNamed) {
    const std::string eight(8, '\0');
    const std::string good = one_tensor("F32", "2", eight);
    const std::string a = entry("a", "F32", "1", 0, 4);
    const std::pair<std::string, const char *> cases[] = {
        {"", "truncated: it has 0 bytes"},
        {good.substr(0, 20), "but only 12 follow; the file is truncated"},
        {good.substr(0, good.size() - 1), "truncated: 'a' [2] ends at byte 8 of the data, of which "
                                          "there are 7; the header lists 'a' [2]"},
        {good + "x", "accounts for 8 of the 9 bytes"},
        {std::string(8, '\xFF') + "{}", "said to have 18446744073709551615 bytes"},
        {file_of("{" + std::string(8 << 20, ' ') + "}", ""), "the limit is 8388608"},
        {file_of("{" + a, "}"), "is damaged at byte"},
        {file_of("{" + a + "," + a + "}", eight), "duplicate"},
        {file_of(R"({"a":1})", ""), "'a' needs a dtype"},
        {file_of("{}", ""), "has no tensor 'a'; it holds no tensors"},
        {file_of("{" + a + "," + entry("b", "F32", "1", 2, 6) + "}", eight),
         "'b' [1] starts at byte 2"},
        {one_tensor("F32", "3", eight), "'a' [3] of type F32 needs 12 bytes, but is given 8"},
        {one_tensor("F32", "4294967296,4294967296", ""), "needs over"},
        {one_tensor("F32", "-2", eight), "a shape of whole numbers"},
        {one_tensor("F32", "0", ""), "must be from 1 to 65536"},
        {one_tensor("I64", "1", eight), "'a' [1] has the type I64"},
        {one_tensor("F32", "2", bytes_of<float>({1, NAN})), "element 1 of 'a' [2] is nan"},
        {one_tensor("F16", "1", bytes_of<uint16_t>({0xFC00})), "is -inf"},
        {"PK\3\4" + eight + "net/data.pkl", "pickled checkpoint"},
        {"PK\3\4" + eight + "a.npy", ".npz archive, not a safetensors file; convert it with"},
        {"\x1f\x8b\10" + eight, "gunzip < '"},
        {"\x89HDF\r\n\x1a\n\1", "an HDF5 file, not a safetensors file; write one"},
        {"\x80\x02\x8A\x0A\x6C\xFC\x9C\x46\xF9",
         "s.save_file({k: v.contiguous().clone() for k, v in torch.load(\"/"},
        {"version https://git-lfs", "Git LFS pointer"},
        {"0.1, 0.2, 0.3", "not a safetensors file"},
    };
    for (const auto &[bytes, cause] : cases) {
        EXPECT_THAT(read_weights(bytes).second, HasSubstr(cause));
    }
    const std::string layer =
        "{" + entry("a.weight", "F32", "1,1", 0, 4) + "," + entry("a.bias", "F16", "2", 4, 8) + "}";
    EXPECT_THAT(read_weights(file_of(layer, eight), "linear(\"a\",x)").second,
                HasSubstr("'a.bias' [2] has the wrong shape: its weight needs [1]"));
}

} // namespace
