#include "cluster/launched.h"

#include <csignal>
#include <fstream>
#include <stdexcept>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

std::string built(const std::string &name) {
    return BINARY_DIR "/" + name;
}

Launched::Launched(const Scratch &folder, const std::string &line) {
    const ScopedVariable program("CONTRAKT", built("contrakt").c_str());
    std::string words[] = {"sh",
                           "-c",
                           R"(cd "$1" && exec </dev/null >"$2" 2>"$3" && )" + line,
                           "sh",
                           folder.path(),
                           streams.path("out"),
                           streams.path("err")};
    std::vector<char *> pointers;
    for (std::string &word : words) {
        pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);
    if (posix_spawnp(&pid, "sh", nullptr, nullptr, pointers.data(), environ) != 0) {
        throw std::runtime_error("cannot start sh");
    }
}

// A launcher passes SIGTERM on to its ranks.
Launched::~Launched() {
    if (pid > 0) {
        kill(pid, SIGTERM);
        waitpid(pid, nullptr, 0);
    }
}

long Launched::peak_memory() const {
    std::ifstream status("/proc/" + std::to_string(pid) + "/status");
    for (std::string word; status >> word;) {
        if (word == "VmHWM:" && status >> word) {
            return std::stol(word);
        }
    }
    throw std::runtime_error("the program has ended");
}

Ending Launched::wait() {
    int status = 0;
    wait_until([&] { return waitpid(pid, &status, WNOHANG) == pid; });
    pid = 0;
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1,
            WIFSIGNALED(status) ? WTERMSIG(status) : 0, streams.read("out"), streams.read("err")};
}
