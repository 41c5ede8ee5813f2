// The way of a member's warnings from the kernel to the caller.
#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

TEST_P(OnDevice, WarningsReachArraysSinksAndReports) {
    constexpr int32_t NO_VALUE = CRK_WARNING_OUTPUT_NOT_FINITE;
    Ensemble made = ensemble(ROOT_OUTPUT);
    const Solution solution = made.vary("a", {1, -1, 4, -2, -3}).span(0, 1).solve();
    EXPECT_THAT(solution.warnings, testing::ElementsAre(0, NO_VALUE, 0, NO_VALUE, NO_VALUE));
    EXPECT_THAT(solution.outcomes, testing::Each(CRK_OUTCOME_OK));

    crk_summary *summary = nullptr;
    check(crk_summary_create(1, 2, nullptr, &summary));
    std::vector<int32_t> streamed;
    const auto collect = [](void *context, const crk_chunk *chunk) {
        auto *all = static_cast<std::vector<int32_t> *>(context);
        all->insert(all->end(), chunk->results->warnings, chunk->results->warnings + chunk->count);
        return CRK_OK;
    };
    crk_report summarized = CRK_REPORT_INIT;
    EXPECT_EQ(crk_solver_summarize(made.solver(), made.members.get(), &made.run, summary, collect,
                                   &streamed, &summarized),
              CRK_OK);
    crk_summary_free(summary);
    EXPECT_EQ(streamed, solution.warnings);
    for (const crk_report &report : {solution.report, summarized}) {
        EXPECT_EQ(report.warned, 3U);
        for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
            EXPECT_EQ(report.warnings[bit], 1 << bit == NO_VALUE ? 3U : 0U);
        }
    }
}

TEST(Warning, EachHasANameAndAMeaning) {
    for (int bit = 0; 1 << bit <= CRK_WARNING_SURFACES_MEET; bit++) {
        EXPECT_NE(crk_warning_name(static_cast<crk_warning>(1 << bit)), nullptr);
        EXPECT_NE(crk_warning_meaning(static_cast<crk_warning>(1 << bit)), nullptr);
    }
    EXPECT_STREQ(crk_warning_name(CRK_WARNING_BELOW_ZERO), "below-zero");
    EXPECT_EQ(crk_warning_name(static_cast<crk_warning>(3)), nullptr);
}

} // namespace
