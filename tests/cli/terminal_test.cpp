// Signals, pipes and the progress bar.
#include <csignal>
#include <filesystem>

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/fixture.h"

using testing::HasSubstr;
using testing::Not;

namespace {

constexpr char to_old_files[] = " --out old.csv --report old.json";
// Runs that outlast a test: many cheap members, and a few costly ones.
constexpr char many_members[] = "run m.ode --sweep w=0:1:1e5 --save every:0.002";
constexpr char slow_members[] = "run m.ode --sweep w=1e9:2e9:4 --max-steps 2e9";

void expect_quiet_end_by(int signal, const Ending &ending) {
    EXPECT_EQ(ending.signal, signal);
    EXPECT_EQ(ending.err, "");
}

TEST_F(Command, SignalsWhileWriting) {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        Process process(folder, many_members + std::string(to_old_files));
        wait_until([&] {
            return access(folder.path("old.csv.unfinished/results.part").c_str(), F_OK) == 0;
        });
        process.signal(signal);
        const Ending ending = process.wait();
        EXPECT_EQ(ending.signal, signal);
        EXPECT_THAT(ending.err, testing::MatchesRegex("[1-9][0-9]* of 100000 members are kept in "
                                                      "old.csv.unfinished; add --resume [^\n]*\n"));
        std::filesystem::remove_all(folder.path("old.csv.unfinished"));
        expect_untouched();
    }
}

TEST_F(Command, SignalWhileReading) {
    ASSERT_EQ(mkfifo(folder.path("pipe").c_str(), 0600), 0);
    Process process(folder, std::string("run m.ode --members pipe") + to_old_files);
    int writer = -1;
    wait_until(
        [&] { return (writer = open(folder.path("pipe").c_str(), O_WRONLY | O_NONBLOCK)) >= 0; });
    process.signal(SIGINT);
    expect_quiet_end_by(SIGINT, process.wait());
    close(writer);
    expect_untouched();
}

TEST_F(Command, SignalWhileCompiling) {
    const Scratch cache;
    const std::string started = folder.path("started");
    const std::string compiler =
        folder.write("slow-cc", "#!/bin/sh\n: >'" + started + "'\nexec sleep 600\n");
    ASSERT_EQ(chmod(compiler.c_str(), 0700), 0);
    const ScopedVariable empty_cache("CONTRAKT_CACHE", cache.path().c_str());
    const ScopedVariable slow_compiler("CONTRAKT_CC", compiler.c_str());
    for (const auto send : {&Process::signal_group, &Process::signal}) {
        Process process(folder, std::string("run m.ode --device cpu") + to_old_files);
        wait_until([&] { return unlink(started.c_str()) == 0; });
        (process.*send)(SIGINT);
        expect_quiet_end_by(SIGINT, process.wait());
        expect_untouched();
    }
}

TEST_F(Command, AReaderThatLeavesOrStalls) {
    for (const int signal : {SIGPIPE, SIGTERM}) {
        int ends[2];
        ASSERT_EQ(pipe2(ends, O_CLOEXEC), 0);
        Process process(folder, many_members + std::string(" --report old.json"), {ends[1]});
        wait_until([&] {
            pollfd room = {ends[1], POLLOUT, 0};
            return poll(&room, 1, 0) == 0;
        });
        if (signal == SIGPIPE) {
            close(std::exchange(ends[0], -1));
        } else {
            process.signal(signal);
        }
        expect_quiet_end_by(signal, process.wait());
        expect_untouched();
        close(ends[0]);
        close(ends[1]);
    }
}

class Terminal : public Command {
protected:
    void SetUp() override {
        Command::SetUp();
        const winsize size = {24, 50, 0, 0};
        ASSERT_EQ(openpty(&screen, &device, nullptr, nullptr, &size), 0);
        fcntl(screen, F_SETFL, O_NONBLOCK);
    }

    void TearDown() override {
        close(screen);
        close(device);
    }

    void wait_for(const std::string &text) {
        wait_until([&] {
            char block[4096];
            for (ssize_t count = 0; (count = read(screen, block, sizeof block)) > 0;) {
                received.append(block, static_cast<size_t>(count));
            }
            return received.find(text) != std::string::npos;
        });
    }

    // What is left on the screen in the end.
    std::string picture() {
        EXPECT_EQ(write(device, "$ ", 2), 2);
        wait_for("$ ");
        std::string done;
        std::string line;
        size_t cursor = 0;
        for (size_t i = 0; i < received.size(); i++) {
            if (received.compare(i, 3, "\033[K") == 0) {
                line.resize(cursor);
                i += 2;
            } else if (received[i] == '\r') {
                cursor = 0;
            } else if (received[i] == '\n') {
                done += std::exchange(line, "") + "\n";
            } else {
                line.replace(cursor++, 1, 1, received[i]);
            }
        }
        return done + line;
    }

    const ScopedVariable kind{"TERM", "xterm"};
    int screen = -1;
    int device = -1;
    std::string received;
};

TEST_F(Terminal, TheBarFitsAndASignalClearsIt) {
    Process process(folder, slow_members + std::string(to_old_files), {device, device});
    wait_for("\r  0% [........................] 0/4 members\033[K");
    process.signal_group(SIGINT);
    EXPECT_EQ(process.wait().signal, SIGINT);
    EXPECT_EQ(picture(), "$ ");
    expect_untouched();
}

TEST_F(Terminal, ResultsOnTheSameTerminalStayWhole) {
    const std::string arguments = "run m.ode --sweep w=2e4:3e4:4 --threads 1 --max-steps 1e8";
    const std::string results = run(arguments).out;
    EXPECT_EQ(run(arguments, {device, device}).status, 0);
    EXPECT_THAT(picture(), testing::StartsWith(results + "4 members on "));
    EXPECT_THAT(received, HasSubstr("\033[K"));
}

TEST_F(Terminal, QuietShowsNothing) {
    EXPECT_EQ(run("run m.ode --quiet --out new.npy", {device, device}).status, 0);
    EXPECT_EQ(picture(), "$ ");
    EXPECT_THAT(received, Not(HasSubstr("\033[K")));
}

} // namespace
