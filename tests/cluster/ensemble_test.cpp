// The library's runs into files, against the exact solution and the command.
#include "cluster/fixture.h"
#include "support/ensemble.h"

namespace {

using testing::HasSubstr;

class ToFiles : public Unbroken {
protected:
    void SetUp() override {
        Unbroken::SetUp();
        problem = std::make_unique<Ensemble>(folder.read("m.ode"));
        check(crk_members_sample(problem->members.get(), "p", CRK_UNIFORM, -3, 0.55, members, 0));
        problem->set("w", 1);
        problem->options.threads = 1;
        problem->run.save = CRK_SAVE_GRID;
        problem->run.max_steps = 50;
        out = folder.path("r.csv");
        summary = folder.path("s.csv");
        options.out = out.c_str();
        options.summary = summary.c_str();
        options.checkpoint = 0;
        options.notify_context = &notices;
        options.notify = [](void *context, crk_notice, const char *text) {
            *static_cast<std::string *>(context) += text;
        };
    }

    crk_status open() {
        ensemble.reset();
        crk_ensemble *opened = nullptr;
        const crk_status status =
            crk_ensemble_open(problem->model.get(), problem->members.get(), &problem->options,
                              &problem->run, &options, &opened);
        ensemble.reset(opened);
        return status;
    }

    crk_status open_and_run() {
        check(open());
        return crk_ensemble_run(ensemble.get(), problem->solver(), &report);
    }

    // Gives the number of members that were kept.
    size_t cancel_after_a_save() {
        problem->run.progress_context = this;
        problem->run.progress = [](void *context, size_t, size_t) {
            return static_cast<ToFiles *>(context)->saved("r.csv") == 0;
        };
        EXPECT_EQ(open_and_run(), CRK_CANCELLED);
        problem->run.progress = nullptr;
        const char *place = nullptr;
        const size_t kept = crk_ensemble_saved(ensemble.get(), &place);
        EXPECT_EQ(place, out + ".unfinished");
        EXPECT_EQ(kept, saved("r.csv"));
        EXPECT_FALSE(exists("r.csv"));
        ensemble.reset();
        return kept;
    }

    std::unique_ptr<Ensemble> problem;
    std::string out, summary, notices;
    crk_ensemble_options options = CRK_ENSEMBLE_OPTIONS_INIT;
    crk_report report = CRK_REPORT_INIT;
    std::unique_ptr<crk_ensemble, void (*)(crk_ensemble *)> ensemble{nullptr, crk_ensemble_free};
};

TEST_F(ToFiles, ACancelledRunIsFinishedByTheLibraryOrTheCommand) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--out r.csv --summary s.csv"));
    const std::string resuming = "resuming after " + std::to_string(cancel_after_a_save());
    options.resume = true;
    check(open_and_run());
    EXPECT_THAT(notices, HasSubstr(resuming));
    EXPECT_EQ(crk_ensemble_saved(ensemble.get(), nullptr), 0);
    EXPECT_GT(crk_ensemble_write_seconds(ensemble.get()), 0);
    EXPECT_FALSE(has_temporary());
    Files found = take_outputs();
    EXPECT_TRUE(found["r.csv"] == expected["r.csv"] && found["s.csv"] == expected["s.csv"]);

    cancel_after_a_save();
    const Ending ending = run(job("--out r.csv --summary s.csv --resume"));
    EXPECT_THAT(ending.err, HasSubstr("resuming after "));
    found = take_outputs();
    EXPECT_TRUE(found["r.csv"] == expected["r.csv"] && found["s.csv"] == expected["s.csv"]);
}

// x = 1/(1 - pt) has its pole at 1/p, and sqrt(p + 2) is NaN below -2.
TEST_F(ToFiles, GroupsHaveTheirFirstMembers) {
    check(crk_members_sweep(problem->clear().members.get(), "p", -4, 2, 7, CRK_LINEAR));
    problem->run.max_steps = 0;
    check(open_and_run());
    EXPECT_EQ(report.members, 7);
    EXPECT_EQ(report.failed, 2);
    EXPECT_EQ(report.warned, 2);
    crk_group group = CRK_GROUP_INIT;
    check(crk_ensemble_group(ensemble.get(), CRK_OUTCOME_STEP_TOO_SMALL, crk_warning{}, &group));
    EXPECT_EQ(group.count, 2);
    EXPECT_THAT(group.members, testing::ElementsAre(5, 6, 0));
    EXPECT_NEAR(group.reached[1], 0.5, 1e-4);
    check(
        crk_ensemble_group(ensemble.get(), CRK_OUTCOME_OK, CRK_WARNING_OUTPUT_NOT_FINITE, &group));
    EXPECT_THAT(group.members, testing::ElementsAre(0, 1, 0));
    EXPECT_THAT(group.cause, HasSubstr("root"));
    EXPECT_EQ(crk_ensemble_group(ensemble.get(), CRK_OUTCOME_OK, crk_warning{}, &group),
              CRK_ERROR_INPUT);
    EXPECT_EQ(crk_ensemble_run(ensemble.get(), problem->solver(), nullptr), CRK_ERROR_INPUT);
}

TEST_F(ToFiles, MistakesAreRefusedAndLeaveNothing) {
    options.table_path = options.out;
    EXPECT_EQ(crk_ensemble_check(nullptr, &options), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("--out is the same file as --members"));
    EXPECT_EQ(open(), CRK_ERROR_INPUT);
    options.table_path = nullptr;
    problem->run.first_member = 1;
    EXPECT_EQ(open(), CRK_ERROR_INPUT);
    problem->run.first_member = 0;
    check(open());
    EXPECT_EQ(crk_ensemble_run(ensemble.get(), nullptr, nullptr), CRK_ERROR_INPUT);
    ensemble.reset();
    EXPECT_FALSE(has_temporary() || exists("r.csv"));
}

TEST(OneProcess, IsRankZeroOfOneAndKeepsItsOptions) {
    const ScopedVariable alone("CONTRAKT_MPI", "0");
    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    crk_ranks *ranks = nullptr;
    EXPECT_EQ(crk_ranks_join(&options, &ranks), CRK_OK);
    EXPECT_EQ(crk_ranks_index(ranks), 0);
    EXPECT_EQ(crk_ranks_count(ranks), 1);
    EXPECT_EQ(options.threads, 0);
    crk_ranks_leave(ranks, nullptr);
}

} // namespace
