// Samples, large tables, and what is asked of members as a whole.
#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <functional>
#include <random>
#include <thread>

#include <sys/stat.h>

#include <gmock/gmock.h>

#include "io/array_file.h"
#include "support/ensemble.h"
#include "support/scratch.h"

extern "C" {
#include "members/members.h"
#include "solve/member_survey.h"
}

using testing::ElementsAre;
using testing::HasSubstr;

namespace {

class Gathered : public Ensemble {
public:
    explicit Gathered(const char *text = "par k1=1,k2=2,K3=3\na'=-a\n") : Ensemble(text) {}

    Gathered &sample(const char *name, crk_distribution law, double first, double second,
                     size_t count, uint64_t seed = 42) {
        check(crk_members_sample(members.get(), name, law, first, second, count, seed));
        return *this;
    }

    Gathered &sweep(const char *name, double low, double high, size_t count,
                    crk_spacing spacing = CRK_LINEAR) {
        check(crk_members_sweep(members.get(), name, low, high, count, spacing));
        return *this;
    }

    Gathered &read(const std::string &path, const char *columns = nullptr) {
        check(crk_members_read(members.get(), path.c_str(), columns));
        return *this;
    }

    // [inputs][count]
    std::vector<double> values(size_t first, size_t count) const {
        std::vector<double> out(count * crk_members_input_count(members.get()), NAN);
        check(crk_members_values(members.get(), first, count, out.data()));
        return out;
    }

    std::vector<double> values() const {
        return values(0, crk_members_count(members.get()));
    }

    double input(size_t input, size_t member) const {
        return crk_members_input(members.get(), input, member);
    }

    std::string id(size_t member) const {
        char text[CRK_ID_BYTES];
        check(crk_members_id(members.get(), member, text));
        return text;
    }

    std::string fingerprint() const {
        unsigned char bytes[16];
        check(crk_members_fingerprint(members.get(), bytes));
        std::string text;
        for (const unsigned char byte : bytes) {
            text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
        }
        return text;
    }
};

std::string failure(const std::function<void()> &call) {
    try {
        call();
    } catch (const std::exception &error) {
        return error.what();
    }
    return "no failure";
}

// The values are from NumPy's Philox and mpmath's functions, which round correctly; SLEEF's may
// differ by a unit in the last place. The fingerprints pin every bit. Never change either.
TEST(Sample, KeepsItsValuesForEver) {
    const struct {
        const char *name;
        crk_distribution law;
        double first, second, start, last;
        const char *fingerprint;
    } cases[] = {
        {"k1", CRK_UNIFORM, .02, .08, 0.02108765892086354, 0.06158281940816383,
         "400ca14dbc63e7c3ceddaf50aca6c618"},
        {"k2", CRK_LOG_UNIFORM, 1e6, 1e8, 21647662.250176925, 25345100.4517245,
         "76fef1c5798e9e74cb651183ac064568"},
        {"k3", CRK_NORMAL, 1e4, 500, 10392.906829990832, 9540.41464065773,
         "47d402efe7d06f8f40b7e2bc0cb26615"},
        {"A(0)", CRK_LOG_NORMAL, 1, .3, 1.2201186733552478, 0.6909844309017856,
         "5f039758af1b8c796187de11da513724"},
    };
    const size_t most = size_t{1} << 53;
    for (const auto &next : cases) {
        Gathered drawn;
        drawn.sample(next.name, next.law, next.first, next.second, most);
        EXPECT_LT(relative_error(drawn.input(0, 0), next.start), 3e-16) << next.name;
        EXPECT_LT(relative_error(drawn.input(0, most - 1), next.last), 3e-16) << next.name;
        Gathered copied;
        copied.vary("k1", drawn.values(0, 10000));
        EXPECT_EQ(copied.fingerprint(), next.fingerprint);
    }
}

// Kolmogorov and Smirnov's statistic times sqrt(n), which passes 1.95 once in a thousand samples.
double distance_from_uniform(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    const auto n = static_cast<double>(values.size());
    double farthest = 0;
    for (size_t i = 0; i < values.size(); i++) {
        const double gap = std::abs(values[i] - (static_cast<double>(i) + 0.5) / n) + 0.5 / n;
        farthest = std::isnan(gap) ? INFINITY : std::max(farthest, gap);
    }
    return farthest * std::sqrt(n);
}

double normal_below(double z) {
    return std::erfc(-z / std::sqrt(2.0)) / 2;
}

TEST(Sample, FollowsItsDistribution) {
    const struct {
        crk_distribution law;
        double first, second;
        double (*below)(double);
    } cases[] = {
        {CRK_UNIFORM, -3, 5, [](double x) { return (x + 3) / 8; }},
        {CRK_LOG_UNIFORM, 1e-300, 1e300, [](double x) { return (std::log10(x) + 300) / 600; }},
        {CRK_LOG_UNIFORM, -100, -1, [](double x) { return 1 - std::log10(-x) / 2; }},
        {CRK_NORMAL, 7, 2, [](double x) { return normal_below((x - 7) / 2); }},
        {CRK_LOG_NORMAL, 5, .5, [](double x) { return normal_below(std::log(x / 5) / .5); }},
    };
    for (const auto &next : cases) {
        std::vector<double> values =
            Gathered().sample("k1", next.law, next.first, next.second, 50000).values();
        std::transform(values.begin(), values.end(), values.begin(), next.below);
        EXPECT_LT(distance_from_uniform(values), 1.95) << next.first;
    }
    EXPECT_THAT(Gathered().sample("k1", CRK_LOG_UNIFORM, .1, .1, 2).values(), ElementsAre(.1, .1));
}

// The difference of two independent standard normal variables is normal, with variance 2.
TEST(Sample, InputsSeedsAndDrawsAreIndependent) {
    const size_t count = 20000;
    const auto draws = [](const char *name, uint64_t seed, size_t first) {
        return Gathered().sample(name, CRK_NORMAL, 0, 1, count + 1, seed).values(first, count);
    };
    const std::vector<double> base = draws("k1", 0, 0);
    for (std::vector<double> other : {draws("k2", 0, 0), draws("k1", 1, 0), draws("k1", 0, 1)}) {
        for (size_t i = 0; i < count; i++) {
            other[i] = normal_below((base[i] - other[i]) / std::sqrt(2.0));
        }
        EXPECT_LT(distance_from_uniform(other), 1.95);
    }
}

TEST(Sample, LiesBetweenTheTableAndTheSweepsInAnyOrderOfCalls) {
    const std::vector<double> draws =
        Gathered("par K2=0\nz'=1\n").sample("k2", CRK_UNIFORM, 0, 1, 99).values();
    std::vector<int> order = {0, 1, 2, 3};
    do {
        Gathered made;
        const std::function<void()> calls[] = {[&] {
                                                   made.vary("k1", {10, 20});
                                               },
                                               [&] { made.sample("k2", CRK_UNIFORM, 0, 1, 3); },
                                               [&] { made.sweep("k3", 0, 4, 5); },
                                               [&] { made.sample("a", CRK_NORMAL, 6, 0, 3); }};
        for (const int call : order) {
            calls[call]();
        }
        ASSERT_EQ(crk_members_count(made.members.get()), 30U);
        for (size_t first = 0; first < 30; first += 7) {
            const size_t count = std::min<size_t>(17, 30 - first);
            const std::vector<double> values = made.values(first, count);
            for (size_t i = 0; i < values.size(); i++) {
                const size_t member = first + i % count;
                const double expected[] = {member < 15 ? 10.0 : 20.0, draws[member / 5 % 3],
                                           static_cast<double>(member % 5), 6};
                ASSERT_EQ(values[i], expected[order[i / count]]);
                ASSERT_EQ(made.input(i / count, member), values[i]);
            }
        }
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST(Sample, RefusesWhatIsNoDistribution) {
    const struct {
        int law;
        double first, second;
        size_t count;
        const char *message;
    } cases[] = {
        {CRK_UNIFORM, 2, 1, 5, "the uniform sample of 'k2' has the parameters 2 and 1; the low"},
        {CRK_UNIFORM, -1e308, 1e308, 5, "must be finite"},
        {CRK_NORMAL, NAN, 1, 5, "must be finite"},
        {CRK_LOG_UNIFORM, 0, 1, 5, "of one sign"},
        {CRK_NORMAL, 0, -1, 5, "cannot be negative"},
        {CRK_LOG_NORMAL, 0, 1, 5, "the median"},
        {CRK_LOG_NORMAL, 1, 90, 5, "overflow"},
        {CRK_UNIFORM, 0, 1, 0, "at least 1"},
        {CRK_UNIFORM, 0, 1, 6, "the other samples have 5"},
    };
    for (const auto &next : cases) {
        Gathered made;
        made.sample("k1", CRK_UNIFORM, 0, 1, 5);
        const std::string before = made.fingerprint();
        EXPECT_THAT(failure([&] {
                        made.sample("k2", static_cast<crk_distribution>(next.law), next.first,
                                    next.second, next.count);
                    }),
                    HasSubstr(next.message));
        EXPECT_EQ(made.fingerprint(), before);
    }
    EXPECT_THAT(failure([] {
                    Gathered().sweep("k1", 0, 1, 1U << 30).sample("k2", CRK_NORMAL, 0, 1, 1U << 30);
                }),
                HasSubstr("2^53"));
}

TEST(Survey, GivesAxesAndRanges) {
    Gathered made("par k1=1,k2=2,k3=3,k4=4\ninit a=(k2-1)^2, b=7\na'=1\nb'=1\n");
    made.vary("k1", {NAN, 5, -2, INFINITY});
    made.sweep("k3", 100, 1, 3, CRK_LOGARITHMIC).sample("k4", CRK_NORMAL, 0, 1, 5000);
    std::vector<double> low(6);
    std::vector<double> high(6);
    const std::vector<double> draws =
        Gathered("par k4=0\nz'=1\n").sample("k4", CRK_NORMAL, 0, 1, 5000).values();
    const auto [least, most] = std::minmax_element(draws.begin(), draws.end());
    check(crk_members_ranges(made.members.get(), low.data(), high.data()));
    EXPECT_THAT(low, ElementsAre(-2, 2, 1, *least, 1, 7));
    EXPECT_THAT(high, ElementsAre(5, 2, 100, *most, 1, 7));
    check(crk_members_ranges(made.sweep("k2", -1, 2, 4).members.get(), low.data(), high.data()));
    EXPECT_THAT(low, ElementsAre(-2, -1, 1, *least, 0, 7));
    EXPECT_THAT(high, ElementsAre(5, 2, 100, *most, 4, 7));

    size_t input = 0;
    size_t count = 0;
    crk_spacing spacing = CRK_LINEAR;
    const crk_members *members = made.members.get();
    ASSERT_TRUE(crk_members_axis(members, 0, &input, &count, low.data(), high.data(), &spacing));
    EXPECT_EQ(std::tuple(input, count, low[0], high[0], spacing),
              std::tuple(1U, 3U, 100., 1., CRK_LOGARITHMIC));
    EXPECT_TRUE(crk_members_axis(members, 1, &input, nullptr, nullptr, nullptr, nullptr) &&
                input == 3);
    EXPECT_FALSE(crk_members_axis(members, 2, nullptr, nullptr, nullptr, nullptr, nullptr));
}

TEST(Survey, AFingerprintIsOfTheValuesAlone) {
    const Scratch scratch;
    const auto of_file = [&](const std::string &bytes, const char *columns = nullptr) {
        return Gathered().read(scratch.write("m", bytes), columns).fingerprint();
    };
    const std::string table = of_file("k1,a\n1,2\n3,4\n");
    EXPECT_EQ(of_file("Title\r\nK1;A(0)\r\n1,0;2\r\n3;4"), table);
    EXPECT_EQ(of_file(npy("'|u1'", "(2, 2)", "\1\3\2\4", "True"), "k1,a"), table);
    Gathered arrays("par k1=9,k2=9,k3=9\na'=9\n");
    arrays.vary("k1", {1, 3}).vary("a", {2, 4});
    EXPECT_EQ(arrays.fingerprint(), table);

    std::vector<std::string> all = {table,
                                    of_file("k1,a\n1,2\n3,5\n"),
                                    of_file("k2,a\n1,2\n3,4\n"),
                                    of_file("a,k1\n2,1\n4,3\n"),
                                    of_file("id,k1\npq,1\nr,1\n"),
                                    of_file("id,k1\np,1\nqr,1\n"),
                                    Gathered().fingerprint(),
                                    Gathered().sweep("k1", 1, 2, 3).fingerprint(),
                                    Gathered().sweep("k1", 1, 2, 4).fingerprint(),
                                    Gathered().sweep("k1", 1, 3, 3).fingerprint(),
                                    Gathered().sweep("k1", 1, 2, 3, CRK_LOGARITHMIC).fingerprint(),
                                    Gathered().sample("k1", CRK_UNIFORM, 1, 2, 3).fingerprint(),
                                    Gathered().sample("k1", CRK_UNIFORM, 1, 2, 3, 7).fingerprint(),
                                    Gathered().sample("k1", CRK_NORMAL, 1, 2, 3).fingerprint()};
    for (const double value : {1, 2}) {
        Gathered fixed;
        fixed.set("k1", value);
        all.push_back(fixed.fingerprint());
    }
    std::sort(all.begin(), all.end());
    EXPECT_EQ(std::adjacent_find(all.begin(), all.end()), all.end());
    EXPECT_EQ(Gathered()
                  .read(scratch.write("m", "id,k1\np,1\n"))
                  .sample("k2", CRK_NORMAL, 0, 1, 2)
                  .sweep("a", 0, 1, 2)
                  .fingerprint(),
              "7127702a5590c89cbe228245d2afe636");
}

// Just too large for memory. Row r holds r and -r.
constexpr size_t large_rows = CRK_STORE_MEMORY_BYTES / 16 + 1001;

std::string large_array(bool fortran) {
    std::vector<double> data(2 * large_rows);
    for (size_t row = 0; row < large_rows; row++) {
        data[fortran ? row : 2 * row] = static_cast<double>(row);
        data[fortran ? large_rows + row : 2 * row + 1] = -static_cast<double>(row);
    }
    return npy("'<f8'", "(" + std::to_string(large_rows) + ", 2)",
               std::string(reinterpret_cast<const char *>(data.data()), data.size() * 8),
               fortran ? "True" : "False");
}

// Asks for ranges out of order, from two threads. A sweep of two gives each row two members.
void expect_large_table(const Gathered &made) {
    ASSERT_EQ(crk_members_count(made.members.get()), 2 * large_rows);
    const auto ask = [&](unsigned seed) {
        std::mt19937 random(seed);
        for (int i = 0; i < 30; i++) {
            const size_t count = 1 + random() % (i == 0 ? 90000 : 3000);
            const size_t first =
                i == 1 ? 2 * large_rows - count : random() % (2 * large_rows - count);
            const std::vector<double> values = made.values(first, count);
            size_t wrong = 0;
            for (size_t j = 0; j < count; j++) {
                const double row = std::floor(static_cast<double>(first + j) / 2);
                wrong += values[j] != row || values[count + j] != -row;
            }
            EXPECT_EQ(wrong, 0U) << first;
            EXPECT_EQ(made.input(1, first), values[count]);
        }
    };
    std::thread other(ask, 1);
    ask(2);
    other.join();
}

TEST(LargeTable, CsvIsCheckedWholeAndThenIndependentOfItsFile) {
    const Scratch scratch;
    const ScopedVariable folder("TMPDIR", scratch.path().c_str());
    std::string text = "id,k1,k2\n";
    for (size_t row = 0; row < large_rows; row++) {
        const std::string number = std::to_string(row);
        text.append("participant ")
            .append(number)
            .append(",")
            .append(number)
            .append(",-")
            .append(number) += "\n";
    }
    Gathered made;
    made.read(scratch.write("m", text)).sweep("k3", 0, 1, 2);
    const std::string path = scratch.write("m", text + "last,1,x\n");
    EXPECT_THAT(failure([&] { Gathered().read(path); }),
                HasSubstr("m:" + std::to_string(large_rows + 2) + ":8: 'x'"));
    EXPECT_THAT(scratch.list(), ElementsAre("m"));
    expect_large_table(made);
    for (size_t row = large_rows - 1; row > 99; row -= 99) {
        ASSERT_EQ(made.id(2 * row + 1), "participant " + std::to_string(row));
    }
    EXPECT_THAT(failure([&] { made.id(2 * large_rows); }), HasSubstr("are asked for"));
}

TEST(LargeTable, APipeGoesToATemporaryFile) {
    const Scratch scratch;
    const std::string array = large_array(true);
    ASSERT_EQ(mkfifo(scratch.path("pipe").c_str(), 0600), 0);
    const auto previous = std::signal(SIGPIPE, SIG_IGN);
    for (const std::string folder : {"", "absent"}) {
        const ScopedVariable variable("TMPDIR", scratch.path(folder).c_str());
        std::thread writer([&] { std::ofstream(scratch.path("pipe")) << array; });
        Gathered made;
        const std::string message = failure([&] { made.read(scratch.path("pipe"), "k1,k2"); });
        writer.join();
        EXPECT_THAT(message, HasSubstr(folder.empty() ? "no failure" : "set TMPDIR"));
        if (folder.empty()) {
            expect_large_table(made.sweep("k3", 0, 1, 2));
        }
    }
    (void)std::signal(SIGPIPE, previous);
}

TEST(LargeTable, AnArrayIsReadInPlaceAndAChangeIsNoticed) {
    const Scratch scratch;
    const ScopedVariable folder("TMPDIR", scratch.path("absent").c_str());
    const std::string path = scratch.write("m", large_array(false));
    expect_large_table(Gathered().read(path, "k1,k2").sweep("k3", 0, 1, 2));

    Gathered made;
    made.read(path, "k1,k2");
    std::fstream(path).seekp(1000).put('x');
    EXPECT_THAT(failure([&] { made.values(0, 100); }), HasSubstr("m: the file changed"));
    EXPECT_TRUE(std::isnan(made.input(0, 60)));
    std::filesystem::resize_file(path, 1 << 20);
    EXPECT_THAT(failure([&] { made.values(large_rows - 1, 1); }), HasSubstr("the file changed"));
    std::filesystem::remove(path);
    EXPECT_THAT(made.values(5000, 1), ElementsAre(5000, -5000));
}

} // namespace
