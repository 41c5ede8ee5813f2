// A folder with a model, a table and the output of an earlier run.
#ifndef CRK_TESTS_CLI_FIXTURE_H
#define CRK_TESTS_CLI_FIXTURE_H

#include <algorithm>

#include <gmock/gmock.h>

#include "support/process.h"

class Command : public testing::Test {
protected:
    void SetUp() override {
        // x = 1/(1 - pt) has a pole for p > 0, and (u, v) = (cos wt, -sin wt) is costly for a large
        // w.
        folder.write("m.ode", "par p=-1, w=0\ninit x=1, u=1\nx'=p*x*x\nu'=w*v\nv'=-w*u\n"
                              "aux twice=2*x\n@ total=2, dt=0.5\n");
        folder.write("in.csv", "p\n-1\n-2\n");
        folder.write("old.csv", "old results");
        folder.write("old.json", "old report");
    }

    Ending run(const std::string &arguments, const Launch &launch = {}) const {
        return Process(folder, arguments, launch).wait();
    }

    bool has_temporary() const {
        const std::vector<std::string> names = folder.list();
        return std::any_of(names.begin(), names.end(), [](const std::string &name) {
            return name[0] == '.' || name.find(".unfinished") != std::string::npos;
        });
    }

    void expect_untouched() const {
        EXPECT_EQ(folder.read("old.csv"), "old results");
        EXPECT_EQ(folder.read("old.json"), "old report");
        EXPECT_FALSE(has_temporary());
    }

    Scratch folder;
    // The same tests pass on a machine with a GPU. The simulated one does not heed this.
    ScopedVariable no_gpu{"CUDA_VISIBLE_DEVICES", ""};
};

#endif
