// Runs that several ranks share, on this machine's shared memory.
#include <csignal>

#include <jansson.h>

#include "cluster/fixture.h"
#include "cluster/launched.h"
#include "support/ensemble.h"

namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

TEST_F(Command, RanksWithoutTheModuleRefuseToRun) {
    std::filesystem::copy_file(built("contrakt"), folder.path("contrakt"));
    const std::string line = "SLURM_STEP_NUM_TASKS=2 exec ./contrakt run m.ode --out old.csv";
    const Ending ending = Launched(folder, line).wait();
    EXPECT_EQ(ending.status, 2);
    EXPECT_THAT(ending.err, HasSubstr("a run on several ranks needs contrakt-mpi.so"));
    expect_untouched();
    EXPECT_EQ(Launched(folder, "CONTRAKT_MPI=0 " + line).wait().status, 0);
}

class Ranks : public Unbroken {
protected:
    void SetUp() override {
        Unbroken::SetUp();
        if (!std::filesystem::exists(built("contrakt-mpi.so"))) {
            GTEST_SKIP() << "contrakt was built without MPI";
        }
        if (Launched(folder, "mpirun --version | grep -q 'Open MPI'").wait().status != 0) {
            GTEST_SKIP() << "there is no mpirun of Open MPI";
        }
    }

    // Each rank runs `prelude` in sh first, which can add to its $FLAGS. Open MPI does not free
    // all.
    std::string mpirun(int ranks, const std::string &arguments,
                       const std::string &prelude = "") const {
        folder.write("rank.sh", "RANK=$OMPI_COMM_WORLD_RANK FLAGS=\n" + prelude +
                                    "\nexec \"$CONTRAKT\" " + arguments + " $FLAGS\n");
        return "ASAN_OPTIONS=detect_leaks=0 exec mpirun --allow-run-as-root --oversubscribe "
               "--bind-to none "
               "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca plm_rsh_agent "
               "false "
               "--mca odls_base_sigkill_timeout 0 -n " +
               std::to_string(ranks) + " sh rank.sh";
    }

    // One entry of each rank in the report.
    std::vector<std::string> by_rank(const char *key) const {
        json_t *report = json_loads(folder.read("r.json").c_str(), 0, nullptr);
        const json_t *ranks = json_object_get(report, "ranks");
        std::vector<std::string> values;
        for (size_t i = 0; i < json_array_size(ranks); i++) {
            const json_t *value = json_object_get(json_array_get(ranks, i), key);
            values.push_back(json_is_string(value) ? json_string_value(value)
                                                   : std::to_string(json_integer_value(value)));
        }
        json_decref(report);
        return values;
    }
};

TEST_F(Ranks, OneTwoAndThreeWriteTheSameBytes) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--out r.csv --summary s.csv"));
    expect_as_unbroken(Launched(folder, mpirun(1, job("--out r.csv --summary s.csv"))).wait());
    for (const int ranks : {2, 3}) {
        const Ending ending =
            Launched(folder, mpirun(ranks, job("--out r.csv --summary s.csv"))).wait();
        ASSERT_THAT(ending.err, HasSubstr("12000 members on " + std::to_string(ranks) + " ranks"));
        EXPECT_THAT(by_rank("members"),
                    testing::AllOf(testing::SizeIs(ranks), testing::Each(testing::Ne("0"))));
        expect_as_unbroken(ending);
    }
    // Now the ranks send summaries in place of results.
    expected.erase("r.csv");
    const std::string of_results = "the times that they did not reach hold NaN";
    failures.replace(failures.find(of_results), of_results.size(), "they are left out");
    expect_as_unbroken(Launched(folder, mpirun(3, job("--summary s.csv"))).wait());
    EXPECT_FALSE(has_temporary());
}

TEST_F(Ranks, ASignalOnOneEndsAllAndOthersResume) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--out r.npy --summary s.csv"));
    const std::string arguments = job("--out r.npy --summary s.csv --resume --threads 1");
    int retries = 0;
    for (const int signal : {SIGTERM, SIGKILL}) {
        Ending ending;
        do { // again if it got to the end first
            take_outputs();
            const long before = saved("r.npy");
            Launched launched(folder,
                              mpirun(2, arguments + " --checkpoint 0", "echo $$ >pid$RANK"));
            wait_until([&] { return saved("r.npy") > before || exists("r.npy"); });
            if (!exists("r.npy")) {
                kill(std::stoi(folder.read("pid1")), signal);
            }
            ending = launched.wait();
        } while (exists("r.npy") && ++retries < 10);
        EXPECT_GT(ending.status, 1);
        EXPECT_THAT(ending.err,
                    ContainsRegex(signal == SIGTERM
                                      ? "error: rank 1 on .*: ended by a signal.* members are kept"
                                      : "rank 1"));
        EXPECT_FALSE(exists("r.npy"));
    }
    const Ending ending = Launched(folder, mpirun(3, arguments)).wait();
    EXPECT_THAT(ending.err, HasSubstr("resuming after "));
    expect_as_unbroken(ending);
}

TEST_F(Ranks, OneThatFailsOrDiffersIsNamed) {
    const std::pair<std::string, const char *> cases[] = {
        {"--members absent.csv", "error: rank 1 on [^ ]+: absent.csv: cannot read"},
        {"--set w=1", "error: rank 1 on [^ ]+ differs from rank 0 in: members;"},
        {"--summary s.csv", "error: rank 1 on [^ ]+ names other outputs"}};
    for (const auto &[flags, pattern] : cases) {
        const Ending ending = Launched(folder, mpirun(2, "run m.ode --out old.csv",
                                                      "[ $RANK = 0 ] || FLAGS='" + flags + "'"))
                                  .wait();
        EXPECT_EQ(ending.status, 2) << flags << ending.err;
        EXPECT_THAT(ending.err, ContainsRegex(pattern));
        expect_untouched();
    }
}

// These launchers give no size, and another MPI than their own makes a world of each rank.
TEST_F(Ranks, OneThatIsAloneUnderAForeignLauncherRefusesToRun) {
    for (const std::string variables :
         {"PMI_ID=0 MPI_LOCALNRANKS=4 SLURM_STEP_NUM_TASKS=1", "PALS_RANKID=3 PALS_LOCAL_SIZE=1"}) {
        const Ending ending =
            Launched(folder, variables + " ASAN_OPTIONS=detect_leaks=0 OMPI_MCA_pml=ob1 "
                                         "OMPI_MCA_btl=self OMPI_MCA_ess_singleton_isolated=1 "
                                         "exec \"$CONTRAKT\" run m.ode --out old.csv")
                .wait();
        EXPECT_EQ(ending.status, 2);
        EXPECT_THAT(ending.err, HasSubstr("started at least 4 ranks, but MPI sees 1"));
        expect_untouched();
    }
}

TEST_F(Ranks, EachTakesItsOwnGpu) {
    if (!has_nvrtc()) {
        GTEST_SKIP() << crk_error_message();
    }
    const ScopedVariable simulator("LD_LIBRARY_PATH", built("gpusim").c_str());
    const std::string arguments = "run m.ode --sweep p=-2:-1:6 --save grid --report r.json";
    const Ending alone = run(arguments);
    const Ending ending = Launched(folder, mpirun(3, arguments + " --out r.csv")).wait();
    ASSERT_EQ(ending.status, 0) << ending.err;
    EXPECT_THAT(by_rank("device"), testing::ElementsAre("cuda:0", "cuda:1", "cuda:0"));
    EXPECT_THAT(by_rank("members"), testing::ElementsAre("2", "2", "2"));
    EXPECT_EQ(folder.read("r.csv"), alone.out);
}

} // namespace
