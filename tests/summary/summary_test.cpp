// Summaries against sorted values and closed forms, and the GPU's reduction against the host's.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>
#include <random>

#include <gmock/gmock.h>

#include "gpusim/gpusim.h"
#include "support/ensemble.h"

namespace {

using testing::HasSubstr;

class Summary {
public:
    Summary(size_t times, size_t columns, const crk_summary_options &options) {
        check(crk_summary_create(times, columns, &options, &handle));
    }
    explicit Summary(size_t times = 1, size_t columns = 1, size_t resolution = 0, int threads = 1)
        : Summary(times, columns, {sizeof(crk_summary_options), nullptr, 0, resolution, threads}) {}
    ~Summary() {
        crk_summary_free(handle);
    }
    Summary(const Summary &) = delete;
    Summary &operator=(const Summary &) = delete;

    crk_summary *get() const {
        return handle;
    }

    void add(double *values, size_t count, int32_t *outcomes = nullptr) {
        crk_results results = CRK_RESULTS_INIT;
        results.values = values;
        results.outcomes = outcomes;
        check(crk_summary_add(handle, &results, count));
    }

    crk_statistics statistics(size_t time = 0, size_t variable = 0) const {
        crk_statistics found = CRK_STATISTICS_INIT;
        check(crk_summary_statistics(handle, time, variable, &found));
        return found;
    }

    double quantile(double level, double *error = nullptr, size_t time = 0) const {
        double value = NAN;
        check(crk_summary_quantiles(handle, time, 0, &level, 1, &value, error));
        return value;
    }

    std::string saved() const {
        void *bytes = nullptr;
        size_t length = 0;
        check(crk_summary_save(handle, &bytes, &length));
        std::string copy(static_cast<char *>(bytes), length);
        free(bytes);
        return copy;
    }

    crk_status merge(const std::string &bytes) {
        return crk_summary_merge_saved(handle, bytes.data(), bytes.size());
    }

private:
    crk_summary *handle = nullptr;
};

// Makes a value from a uniform number in (0, 1) and a standard normal one.
struct Shape {
    const char *name;
    double (*value)(double uniform, double normal);
    bool narrow; // within a factor of two
};

constexpr Shape SHAPES[] = {
    {"uniform", [](double u, double) { return u; }, false},
    {"offset", [](double, double n) { return 1e9 + 1e-3 * n; }, true},
    {"negative offset", [](double, double n) { return -1 + 1e-13 * n; }, true},
    {"about zero", [](double, double n) { return n; }, false},
    {"tiny", [](double, double n) { return 1e-300 * (3 + n); }, false},
    {"huge", [](double, double n) { return 1e300 * (n - 1); }, false},
    {"30 decades", [](double u, double) { return std::pow(10, -30 * u); }, false},
    {"600 decades", [](double u, double n) { return n * std::pow(10, 600 * u - 300); }, false},
    {"half zeros", [](double, double n) { return std::fmax(n, 0); }, false},
    {"outlier", [](double u, double n) { return u < 1e-3 ? 1e200 : 5 + n; }, false},
    {"constant", [](double, double) { return 0.1; }, true},
};

std::vector<double> draw(const Shape &shape, size_t count) {
    std::mt19937_64 generator(count);
    std::uniform_real_distribution<double> uniform;
    std::normal_distribution<double> normal;
    std::vector<double> values(count);
    for (double &value : values) {
        const double u = uniform(generator);
        value = shape.value(u, normal(generator));
    }
    return values;
}

double exact_quantile(const std::vector<double> &sorted, double level) {
    const double place = level * double(sorted.size() - 1);
    const auto rank = size_t(place);
    const long double next = sorted[std::min(rank + 1, sorted.size() - 1)];
    return double(sorted[rank] + (place - double(rank)) * (next - sorted[rank]));
}

// Two passes in extended precision, about the first value.
void expect_moments(const crk_statistics &found, const std::vector<double> &values) {
    const auto n = static_cast<long double>(values.size());
    const long double origin = values[values.size() / 2];
    long double shift = 0;
    long double squares = 0;
    for (const double value : values) {
        shift += (value - origin) / n;
    }
    for (const double value : values) {
        squares += (value - origin - shift) * (value - origin - shift);
    }
    const auto mean = double(origin + shift);
    const auto deviation = double(std::sqrt(squares / (n - 1)));
    EXPECT_NEAR(found.mean, mean, DBL_EPSILON * (std::fabs(mean) + deviation));
    EXPECT_NEAR(found.deviation, deviation, 4 * DBL_EPSILON * deviation);
}

TEST(Summary, HasItsStatedAccuracy) {
    for (const Shape &shape : SHAPES) {
        for (const size_t count : {2U, 4096U, 4097U, 30001U}) {
            SCOPED_TRACE(std::string(shape.name) + " " + std::to_string(count));
            std::vector<double> values = draw(shape, count);
            Summary summary;
            summary.add(values.data(), count);
            std::sort(values.begin(), values.end());
            const crk_statistics found = summary.statistics();
            EXPECT_EQ(found.count, count);
            EXPECT_EQ(found.minimum, values.front());
            EXPECT_EQ(found.maximum, values.back());
            expect_moments(found, values);
            for (const double level : {0.0, 0.001, 0.05, 0.25, 0.5, 0.95, 1.0}) {
                double error = NAN;
                const double value = summary.quantile(level, &error);
                const double exact = exact_quantile(values, level);
                const auto rank = size_t(level * double(count - 1));
                const double size = std::fmax(std::fabs(values[rank]),
                                              std::fabs(values[std::min(rank + 1, count - 1)]));
                EXPECT_NEAR(value, exact, error + (error > 0 ? DBL_EPSILON * size : 0)) << level;
                EXPECT_LE(error, count <= 4096  ? 0
                                 : shape.narrow ? (values.back() - values.front()) / 1000
                                                : size / 128)
                    << level;
            }
        }
    }
}

TEST(Summary, SumsExactlyAtTheEndsOfTheRange) {
    const struct {
        std::vector<double> values;
        double mean;
        double deviation;
    } cases[] = {
        {{1e300, 3, -1e300}, 1, 1e300},
        {{DBL_MAX, DBL_MAX, DBL_MAX}, DBL_MAX, 0},
        {{-DBL_MAX, 0, DBL_MAX}, 0, DBL_MAX},
        {{-2 * DBL_TRUE_MIN, -4 * DBL_TRUE_MIN, -6 * DBL_TRUE_MIN},
         -4 * DBL_TRUE_MIN,
         2 * DBL_TRUE_MIN},
        {{0x1p53 - 3, 0x1p53 - 2, 0x1p53 - 1}, 0x1p53 - 2, 1},
        {{0.0, -0.0}, 0, 0},
    };
    for (auto [values, mean, deviation] : cases) {
        Summary summary;
        summary.add(values.data(), values.size());
        EXPECT_EQ(summary.statistics().mean, mean);
        EXPECT_EQ(summary.statistics().deviation, deviation);
    }
}

TEST(Summary, CountsPastFourBillion) {
    std::vector<double> values = {1, 3};
    Summary summary(1, 1, 64);
    summary.add(values.data(), 2);
    for (int doubling = 0; doubling < 40; doubling++) {
        check(summary.merge(summary.saved()));
    }
    EXPECT_EQ(summary.statistics().count, size_t(1) << 41);
    EXPECT_EQ(summary.statistics().mean, 2);
    EXPECT_DOUBLE_EQ(summary.statistics().deviation, std::sqrt(0x1p41 / (0x1p41 - 1)));
    EXPECT_NEAR(summary.quantile(0.75), 3, 3.0 / 128);
}

TEST(Summary, LeavesOutFailedMembersAndWhatIsNotFinite) {
    std::vector<double> values = {1, 10, 2, NAN, 1000, 1000, 3, INFINITY, 6, NAN};
    std::vector<int32_t> outcomes = {CRK_OUTCOME_STEADY, CRK_OUTCOME_STOPPED, CRK_OUTCOME_MAX_STEPS,
                                     CRK_OUTCOME_OK, CRK_OUTCOME_NOT_FINITE};
    Summary summary(2, 1);
    EXPECT_TRUE(std::isnan(summary.statistics().mean) && std::isnan(summary.quantile(0.5)));
    summary.add(values.data(), 5, outcomes.data());
    EXPECT_EQ(crk_summary_members(summary.get()), 5U);
    EXPECT_EQ(crk_summary_failed(summary.get()), 2U);
    EXPECT_EQ(summary.statistics(0).count, 3U);
    EXPECT_EQ(summary.statistics(0).mean, 2);
    EXPECT_EQ(summary.statistics(1).count, 1U);
    EXPECT_EQ(summary.statistics(1).maximum, 10);
    EXPECT_TRUE(std::isnan(summary.statistics(1).deviation));
}

TEST(Summary, DoesNotDependOnOrderChunksThreadsOrMerges) {
    const size_t width = std::size(SHAPES);
    const size_t count = 15000;
    std::vector<double> values(count * width);
    for (size_t column = 0; column < width; column++) {
        std::vector<double> drawn = draw(SHAPES[column], count);
        std::sort(drawn.begin(), drawn.end()); // so that every chunk widens the histogram
        for (size_t i = 0; i < count; i++) {
            values[i * width + column] = drawn[i];
        }
    }
    Summary whole(1, width, 256, 1);
    whole.add(values.data(), count);
    Summary threaded(1, width, 256, 3);
    threaded.add(values.data(), count);
    EXPECT_TRUE(threaded.saved() == whole.saved());

    Summary direct(1, width, 256);
    Summary merged(1, width, 256);
    size_t end = count;
    for (const size_t length : {0U, 1U, 200U, 56U, 3000U, 100U, 1025U, 7000U, 3618U}) {
        end -= length;
        direct.add(&values[end * width], length);
        Summary part(1, width, 256);
        part.add(&values[end * width], length);
        check(length % 2 == 0 ? merged.merge(part.saved())
                              : crk_summary_merge(merged.get(), part.get()));
    }
    EXPECT_TRUE(direct.saved() == whole.saved());
    EXPECT_TRUE(merged.saved() == whole.saved());
}

TEST(Summary, WidensItsBucketsWithinItsMemoryAndSaysSo) {
    const size_t times = 4096; // which leaves 4096 buckets for each
    std::vector<double> drawn = draw(SHAPES[7], 100);
    std::vector<double> member(times, NAN);
    Summary summary(times, 1, 64);
    for (const double value : drawn) {
        member[0] = value;
        summary.add(member.data(), 1);
    }
    std::sort(drawn.begin(), drawn.end());
    double error = NAN;
    const double value = summary.quantile(0.9, &error);
    EXPECT_NEAR(value, exact_quantile(drawn, 0.9), error);
    EXPECT_GT(error, value / 128);
}

TEST(Summary, RefusesDamagedBytesAndKeepsFormatOne) {
    std::vector<double> values = {-1.5, 0, 4};
    Summary summary;
    summary.add(values.data(), 3);
    const std::string bytes = summary.saved();
    std::string hex;
    for (const char byte : bytes) {
        hex += {"0123456789abcdef"[byte >> 4 & 15], "0123456789abcdef"[byte & 15]};
    }
    EXPECT_EQ(hex, "636f6e7472616b742073756d6d61727901010101802000000300000102808080808080808840808"
                   "08080808080fcbf0180808080808080fcbf0180808080808080884000208080280065a402004280"
                   "808080808080fcbf018080808080808088405b51afecf3621a91");
    for (size_t i = 0; i < bytes.size(); i++) {
        std::string changed = bytes;
        changed[i] ^= 2;
        EXPECT_EQ(summary.merge(changed), CRK_ERROR_INPUT);
        EXPECT_EQ(summary.merge(bytes.substr(0, i)), CRK_ERROR_INPUT);
    }
    EXPECT_EQ(summary.saved(), bytes);
    EXPECT_EQ(Summary(2, 1).merge(bytes), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("other times"));
}

TEST(Summary, RefusesWhatItCannotDo) {
    const size_t column = 4;
    const struct {
        size_t times;
        crk_summary_options options;
        const char *message;
    } cases[] = {
        {0, CRK_SUMMARY_OPTIONS_INIT, "at least one time"},
        {100000, CRK_SUMMARY_OPTIONS_INIT, "limit of 2048 MiB"},
        {SIZE_MAX, CRK_SUMMARY_OPTIONS_INIT, "limit of 2048 MiB"},
        {1, {sizeof(crk_summary_options), &column, 1, 0, 0}, "the last is 3"},
        {1, {sizeof(crk_summary_options), nullptr, 0, 8, 0}, "resolution is 8"},
    };
    for (const auto &[times, options, message] : cases) {
        crk_summary *made = nullptr;
        EXPECT_EQ(crk_summary_create(times, 4, &options, &made), CRK_ERROR_INPUT);
        EXPECT_THAT(crk_error_message(), HasSubstr(message));
    }
    Summary summary;
    EXPECT_ANY_THROW(summary.quantile(NAN));
    EXPECT_ANY_THROW(summary.statistics(1));
    EXPECT_EQ(crk_summary_merge(summary.get(), Summary(1, 2).get()), CRK_ERROR_INPUT);
}

// x = x(0) + r t. The aux outputs are narrow, and NaN for negative x.
const char *const RAMP = "par r=1\ninit x=0\nx'=r\naux far=1e4+x/8\naux root=sqrt(x)\n@ total=1\n";

class SummaryOnGpu : public testing::TestWithParam<crk_precision> {
protected:
    void SetUp() override {
        if (!has_nvrtc()) {
            GTEST_SKIP() << crk_error_message();
        }
        gpusim_config config;
        gpusim_default_config(&config);
        config.device_count = 2;
        config.devices[0].multiprocessors = config.devices[1].multiprocessors = 1;
        gpusim_reset(&config);
    }

    void TearDown() override {
        gpusim_held held;
        gpusim_get_held(&held);
        EXPECT_EQ(held.allocations + held.pinned_buffers + held.modules, 0U);
        EXPECT_EQ(gpusim_violations(), 0U) << gpusim_last_violation();
    }

    static std::unique_ptr<Ensemble> ramps(size_t count) {
        crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
        options.device = "cuda";
        options.method = "tsit5";
        options.precision = GetParam();
        auto ensemble = std::make_unique<Ensemble>(RAMP, options);
        std::vector<double> rates(count);
        for (size_t i = 0; i < count; i++) {
            rates[i] = i % 97 == 5 ? NAN : i % 3 == 0 ? -1 - double(i) / 1e5 : 1 + double(i) / 1e5;
        }
        ensemble->vary("r", rates).save_every(0.25).run.step = 1;
        return ensemble;
    }

    static crk_status summarize(Ensemble &ensemble, const Summary &summary) {
        return crk_solver_summarize(ensemble.solver(), ensemble.members.get(), &ensemble.run,
                                    summary.get(), nullptr, nullptr, nullptr);
    }

    static uint64_t bytes_to_host() {
        gpusim_stats first;
        gpusim_stats second;
        gpusim_get_stats(0, &first);
        gpusim_get_stats(1, &second);
        return first.bytes_to_host + second.bytes_to_host;
    }
};

TEST_P(SummaryOnGpu, GivesTheBytesOfTheHost) {
    const size_t columns[] = {2, 0};
    for (const size_t count : {1U, 60U, 1500U}) {
        const crk_summary_options options = {sizeof options, count == 60 ? columns : nullptr, 2, 64,
                                             1};
        const auto ensemble = ramps(count);
        Solution solution = ensemble->solve();
        Summary on_host(5, 3, options);
        on_host.add(solution.values.data(), count, solution.outcomes.data());
        Summary reduced(5, 3, options);
        check(summarize(*ensemble, reduced));
        EXPECT_TRUE(reduced.saved() == on_host.saved()) << count;
        EXPECT_EQ(crk_summary_failed(reduced.get()), (count + 91) / 97);
    }
}

using SummaryOnGpus = SummaryOnGpu;

TEST_P(SummaryOnGpus, CopiesNoTrajectories) {
    const size_t count = 20000;
    const size_t column = 1;
    const auto ensemble = ramps(count);
    Summary summary(5, 3, {sizeof(crk_summary_options), &column, 1, 64, 1});
    check(summarize(*ensemble, summary));
    EXPECT_NEAR(summary.statistics(4).maximum, 1e4 + 1.19999 / 8, 1e-9);
    // A member's record is 44 bytes, and even one column of its values would be 40 more.
    EXPECT_LT(bytes_to_host(), count * 52);
}

TEST_P(SummaryOnGpus, CountsNoMemberTwiceWhenOneGpuRunsOutOfMemory) {
    const auto ensemble = ramps(1200);
    Summary unbroken(5, 3, 64);
    (void)ensemble->solver();
    const char *const upload = "cuMemcpyHtoDAsync_v2";
    const uint64_t before = gpusim_calls(upload);
    check(summarize(*ensemble, unbroken));
    // By the last upload, other pieces have been merged.
    gpusim_fail_call(upload, gpusim_calls(upload) - before, 2);
    Summary summary(5, 3, 64);
    check(summarize(*ensemble, summary));
    EXPECT_EQ(gpusim_injected(), 1U);
    EXPECT_TRUE(summary.saved() == unbroken.saved());

    EXPECT_EQ(summarize(*ensemble, Summary(4, 3)), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("for 4 times and 3 columns"));
}

INSTANTIATE_TEST_SUITE_P(Both, SummaryOnGpu, testing::Values(CRK_DOUBLE, CRK_SINGLE));
INSTANTIATE_TEST_SUITE_P(Double, SummaryOnGpus, testing::Values(CRK_DOUBLE));

} // namespace
