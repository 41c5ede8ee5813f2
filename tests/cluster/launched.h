// The contrakt program under a launcher, or with its process number known.
#ifndef CRK_TESTS_CLUSTER_LAUNCHED_H
#define CRK_TESTS_CLUSTER_LAUNCHED_H

#include "support/process.h"

// A path in the build folder.
std::string built(const std::string &name);

// A line of sh, in which $CONTRAKT is the program. The line should end in an exec.
class Launched {
public:
    Launched(const Scratch &folder, const std::string &line);
    ~Launched();
    Launched(const Launched &) = delete;
    Launched &operator=(const Launched &) = delete;

    // The most memory that it has had, in kB.
    long peak_memory() const;
    Ending wait();

private:
    Scratch streams;
    pid_t pid = 0;
};

#endif
