// The contrakt program, run without a shell.
#ifndef CRK_TESTS_CLI_PROCESS_H
#define CRK_TESTS_CLI_PROCESS_H

#include <functional>
#include <string>
#include <vector>

#include <sys/resource.h>
#include <sys/types.h>

#include "support/scratch.h"

struct Launch {
    int out = -1; // descriptors for the two streams; by default they are recorded
    int err = -1;
    rlim_t file_limit = RLIM_INFINITY;
};

struct Ending {
    int status = -1; // or -1 after a signal
    int signal = 0;
    std::string out;
    std::string err;
};

// Has a process group of its own, like a job in a shell.
class Process {
public:
    // Spaces separate the arguments.
    Process(const Scratch &folder, const std::string &arguments, const Launch &launch = {});
    ~Process();
    Process(const Process &) = delete;
    Process &operator=(const Process &) = delete;

    void signal(int number) const;
    // Signals the children too, as a terminal does.
    void signal_group(int number) const;
    Ending wait();

private:
    Scratch streams;
    pid_t pid;
};

// Throws if the condition does not come about. The limit is only there to end a hung test.
void wait_until(const std::function<bool()> &condition);

#endif
