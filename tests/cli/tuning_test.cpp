// crk_tune, on the model that the command's tests compile.
#include <cmath>

#include "cli/fixture.h"
#include "support/ensemble.h"

namespace {

class Tuning : public Command {
protected:
    crk_status tune(Ensemble &ensemble, const crk_members *members) {
        const char *const methods[] = {"radau5"};
        options.methods = methods;
        options.method_count = 1;
        options.seconds = 0.001;
        ensemble.options.device = "cpu";
        crk_tuning_free(tuning);
        return crk_tune(ensemble.model.get(), members, &ensemble.options, &ensemble.run, &options,
                        &tuning, &report);
    }

    ~Tuning() override {
        crk_tuning_free(tuning);
    }

    crk_tuning_options options = CRK_TUNING_OPTIONS_INIT;
    crk_tuning_report report = CRK_TUNING_REPORT_INIT;
    crk_trial trial = CRK_TRIAL_INIT;
    crk_tuning *tuning = nullptr;
};

TEST_F(Tuning, MeasuresTheErrorAgainstTheExactSolution) {
    Ensemble ensemble(folder.read("m.ode"));
    ensemble.set("p", 0).vary("w", {9});
    check(tune(ensemble, ensemble.members.get()));
    ASSERT_EQ(report.trial_count, 1U);
    EXPECT_EQ(report.varied, nullptr);
    check(crk_tuning_trial(tuning, report.fastest, &trial));
    EXPECT_STREQ(trial.method, "radau5");
    EXPECT_EQ(trial.batch_members[0], 1U);

    // Each state's scale is its larger size, of those at the start and at the end.
    const Solution solved = ensemble.tolerances(trial.rtol, trial.atol).solve();
    const double error = std::max(std::abs(solved.last(1) - std::cos(18)),
                                  std::abs(solved.last(2) / std::sin(18) + 1));
    EXPECT_NEAR(trial.error, error, 1e-10);
    EXPECT_LE(error, options.accuracy);
    EXPECT_EQ(crk_tuning_trial(tuning, 1, &trial), CRK_ERROR_INPUT);
}

TEST_F(Tuning, VariesEqualMembersAndTellsOfWhatItCannotDo) {
    Ensemble ensemble(folder.read("m.ode"));
    std::string warnings;
    options.accuracy = 1e-20;
    options.notify_context = &warnings;
    options.notify = [](void *context, crk_notice notice, const char *text) {
        *static_cast<std::string *>(context) += notice == CRK_NOTICE_WARNING ? text : "";
    };
    check(tune(ensemble, nullptr));
    EXPECT_STREQ(report.varied, "parameters within 5% of the model's");
    EXPECT_EQ(report.fastest, report.trial_count);
    EXPECT_THAT(warnings, testing::HasSubstr("two tight solutions differ"));
    check(crk_tuning_trial(tuning, 0, &trial));
    EXPECT_STREQ(trial.setback, "does not reach the accuracy");
    EXPECT_TRUE(std::isnan(trial.rtol));

    ensemble.run.progress = [](void *, size_t, size_t) { return false; };
    EXPECT_EQ(tune(ensemble, nullptr), CRK_CANCELLED);
    options.accuracy = 0;
    EXPECT_EQ(tune(ensemble, nullptr), CRK_ERROR_INPUT);
    EXPECT_EQ(tuning, nullptr);
}

} // namespace
