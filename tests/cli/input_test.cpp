// The flags that say how a member table is read.
#include <sys/socket.h>
#include <unistd.h>

#include "cli/fixture.h"

using testing::HasSubstr;

namespace {

// A socket, unlike a pipe, cannot be opened as /dev/stdin.
TEST_F(Command, ADashIsStandardInput) {
    const std::string table = folder.read("in.csv");
    int ends[2];
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
    ASSERT_EQ(write(ends[1], table.data(), table.size()), static_cast<ssize_t>(table.size()));
    close(ends[1]);
    const int before = dup(STDIN_FILENO);
    dup2(ends[0], STDIN_FILENO);
    const Ending piped = run("run m.ode --members -");
    dup2(before, STDIN_FILENO);
    close(before);
    close(ends[0]);
    EXPECT_EQ(piped.status, 0) << piped.err;
    EXPECT_EQ(piped.out, run("run m.ode --members in.csv").out);
}

TEST_F(Command, KeepMakesAStatisticAMember) {
    folder.write("mean.csv", "id,p\nwt,-1\nm,-3\nMean,-2\n");
    EXPECT_THAT(run("run m.ode --members mean.csv").err, HasSubstr("name it in --keep"));
    EXPECT_THAT(run("run m.ode --members mean.csv --keep Mean").out, HasSubstr("\n2,Mean,-2,"));
}

} // namespace
