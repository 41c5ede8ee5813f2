#include "support/process.h"

#include <csignal>
#include <sstream>
#include <stdexcept>

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

Process::Process(const Scratch &folder, const std::string &arguments, const Launch &launch) {
    std::vector<std::string> words = {BINARY_DIR "/contrakt"};
    std::istringstream split(arguments);
    for (std::string word; split >> word;) {
        words.push_back(word);
    }
    std::vector<char *> pointers(words.size() + 1);
    for (size_t i = 0; i < words.size(); i++) {
        pointers[i] = words[i].data();
    }
    const std::string out = streams.write("out", "");
    const std::string err = streams.write("err", "");
    pid = fork();
    if (pid < 0) {
        throw std::runtime_error("cannot fork");
    }
    if (pid > 0) {
        return;
    }
    setpgid(0, 0);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ}) {
        (void)std::signal(number, SIG_DFL);
    }
    if (launch.file_limit != RLIM_INFINITY) {
        const rlimit limit = {launch.file_limit, launch.file_limit};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    dup2(launch.out >= 0 ? launch.out : open(out.c_str(), O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
    dup2(launch.err >= 0 ? launch.err : open(err.c_str(), O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    if (chdir(folder.path().c_str()) == 0) {
        execv(pointers[0], pointers.data());
    }
    _exit(127);
}

Process::~Process() {
    if (pid > 0) {
        signal_group(SIGKILL);
        waitpid(pid, nullptr, 0);
    }
}

void Process::signal(int number) const {
    kill(pid, number);
}

void Process::signal_group(int number) const {
    kill(-pid, number);
}

Ending Process::wait() {
    // Until the process is reaped its group's number is not given to another.
    wait_until([&] {
        siginfo_t info = {};
        waitid(P_PID, static_cast<id_t>(pid), &info, WEXITED | WNOHANG | WNOWAIT);
        return info.si_pid == pid;
    });
    signal_group(SIGKILL);
    int status = 0;
    waitpid(pid, &status, 0);
    pid = 0;
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1,
            WIFSIGNALED(status) ? WTERMSIG(status) : 0, streams.read("out"), streams.read("err")};
}

void wait_until(const std::function<bool()> &condition) {
    for (int polls = 0; !condition(); polls++) {
        if (polls == 30000) {
            throw std::runtime_error("the program hangs");
        }
        usleep(1000);
    }
}
