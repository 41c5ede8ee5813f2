// A run with every output and some members that fail or have a warning, and what it gives when
// nothing disturbs it.
#ifndef CRK_TESTS_CLUSTER_FIXTURE_H
#define CRK_TESTS_CLUSTER_FIXTURE_H

#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>

#include "cli/fixture.h"

class Unbroken : public Command {
protected:
    using Files = std::map<std::string, std::string>;

    static constexpr long members = 12000;

    void SetUp() override {
        Command::SetUp();
        folder.write("m.ode", folder.read("m.ode") + "aux root=sqrt(p+2)\n");
    }

    // Those with p above 0.5 meet the pole. Many pieces make many states.
    static std::string job(const std::string &outputs) {
        return "run m.ode --sample p=uniform:-3:0.55 --count " + std::to_string(members) +
               " --set w=1 --save grid --max-steps 50 --report r.json " + outputs;
    }

    // Takes the finished files out of the folder, and from the report what may differ.
    Files take_outputs() const {
        Files files;
        for (const char *name : {"r.csv", "r.npy", "s.csv", "p.svg", "r.json"}) {
            if (exists(name)) {
                files[name] = folder.read(name);
                std::filesystem::remove(folder.path(name));
            }
        }
        std::string report;
        for (const std::string &line :
             split(files["r.json"].substr(0, files["r.json"].find("\"compile_seconds")), '\n')) {
            report += line.find("\"description\"") == std::string::npos ? line : "";
        }
        const size_t last_key = files["r.json"].find("\"warned_members\"");
        files["r.json"] =
            report + files["r.json"].substr(std::min(last_key, files["r.json"].size()));
        return files;
    }

    void run_unbroken(const std::string &outputs) {
        const Ending ending = run(job(outputs + " --quiet"));
        ASSERT_EQ(ending.status, 1) << ending.err;
        expected = take_outputs();
        failures = ending.err;
        ASSERT_THAT(expected["r.json"], testing::HasSubstr("\"output-not-finite\": [["));
    }

    void expect_as_unbroken(const Ending &ending) const {
        EXPECT_EQ(ending.status, 1) << ending.err;
        EXPECT_THAT(ending.err, testing::HasSubstr(failures));
        Files found = take_outputs();
        for (const auto &[name, bytes] : expected) {
            EXPECT_TRUE(!bytes.empty() && found[name] == bytes) << name << " differs";
        }
    }

    bool exists(const std::string &name) const {
        return std::filesystem::exists(folder.path(name));
    }

    // The members in the state beside `output`, or 0.
    long saved(const std::string &output) const {
        std::ifstream state(folder.path(output + ".unfinished/state"));
        std::string record;
        std::getline(std::getline(state, record), record);
        const size_t place = record.find("\"done\":");
        return place != std::string::npos ? std::stol(record.substr(place + strlen("\"done\":")))
                                          : 0;
    }

    Files expected;
    std::string failures;
};

#endif
