// Result files.
#include <cstring>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <gmock/gmock.h>

#include "contrakt.h"
#include "support/scratch.h"

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

namespace {

// Two members, two times and two variables. The second member fails.
constexpr double times[] = {0, 0.30000000000000004};
constexpr double values[] = {1, 2, 0.1, 1.0 / 3, 1e-9, -4, NAN, NAN};
constexpr char csv[] = "member,k,t,x,e,status\n"
                       "0,1,0,1,2,ok\n"
                       "0,1,0.30000000000000004,0.1,0.3333333333333333,ok\n"
                       "1,2,0,1e-09,-4,max-steps\n"
                       "1,2,0.30000000000000004,nan,nan,max-steps\n";

class Writer : public testing::Test {
protected:
    void SetUp() override {
        use("par k=1\nx'=-k*x\naux e=2*x\n", "k");
    }

    void TearDown() override {
        crk_writer_free(writer);
        crk_members_free(members);
        crk_model_free(model);
        writer = nullptr;
    }

    void use(const char *equations, const char *swept) {
        TearDown();
        ASSERT_EQ(crk_model_parse(equations, nullptr, &model), CRK_OK) << crk_error_message();
        ASSERT_EQ(crk_members_create(model, &members), CRK_OK);
        ASSERT_EQ(crk_members_sweep(members, swept, 1, 2, 2, CRK_LINEAR), CRK_OK);
    }

    crk_status open(const std::string &name, crk_precision precision = CRK_DOUBLE,
                    size_t time_count = 2) {
        crk_writer_free(writer);
        return crk_writer_open(scratch.path(name).c_str(), model, members, time_count, precision,
                               &writer);
    }

    crk_status write(size_t member) {
        std::vector<double> doubles(values + 4 * member, values + 4 * member + 4);
        std::vector<float> singles(doubles.begin(), doubles.end());
        int32_t outcome = member == 0 ? CRK_OUTCOME_OK : CRK_OUTCOME_MAX_STEPS;
        crk_results results = CRK_RESULTS_INIT;
        results.values = doubles.data();
        results.values_single = singles.data();
        results.outcomes = &outcome;
        const crk_chunk chunk = {sizeof chunk, member, 1, times, 2, &results, false};
        return crk_writer_write(writer, &chunk);
    }

    void save(const std::string &name, crk_precision precision = CRK_DOUBLE) {
        ASSERT_EQ(open(name, precision), CRK_OK) << crk_error_message();
        ASSERT_EQ(write(0), CRK_OK);
        ASSERT_EQ(write(1), CRK_OK);
        ASSERT_EQ(crk_writer_commit(writer), CRK_OK);
    }

    Scratch scratch;
    crk_model *model = nullptr;
    crk_members *members = nullptr;
    crk_writer *writer = nullptr;
};

TEST_F(Writer, Csv) {
    save("r.csv");
    EXPECT_EQ(scratch.read("r.csv"), csv);
    save("R.CSV", CRK_SINGLE);
    EXPECT_THAT(scratch.read("R.CSV"), HasSubstr("\n0,1,0.30000000000000004,0.1,0.33333334,ok\n"));
}

TEST_F(Writer, AChunkNeedsItsSizes) {
    ASSERT_EQ(open("r.csv"), CRK_OK);
    std::vector<double> doubles(4);
    int32_t outcome = CRK_OUTCOME_OK;
    crk_results results = CRK_RESULTS_INIT;
    results.values = doubles.data();
    results.outcomes = &outcome;
    crk_chunk chunk = {0, 0, 1, times, 2, &results, false};
    EXPECT_EQ(crk_writer_write(writer, &chunk), CRK_ERROR_INPUT);
    chunk.size = sizeof chunk;
    results.size = 0;
    EXPECT_EQ(crk_writer_write(writer, &chunk), CRK_ERROR_INPUT);
    results.size = sizeof results;
    EXPECT_EQ(crk_writer_write(writer, &chunk), CRK_OK);
}

TEST_F(Writer, CsvColumnsHaveDifferentNames) {
    use("par member=1\nStatus'=member\nstatus_1'=1\n", "member");
    save("r.csv");
    EXPECT_THAT(scratch.read("r.csv"), StartsWith("member,member_1,t,Status_2,status_1,status\n"));
}

TEST_F(Writer, CsvCarriesIdsAsText) {
    use("par k=1,w=1\nId'=k\naux e=2\n", "w");
    const std::string table = scratch.write("in.csv", "k,name\n5,\"=1+\"\"2\"\",3\"\n");
    ASSERT_EQ(crk_members_read(members, table.c_str(), nullptr), CRK_OK);
    save("r.csv");
    EXPECT_THAT(scratch.read("r.csv"), StartsWith("member,id,w,k,t,Id_1,e,status\n"
                                                  "0,\"'=1+\"\"2\"\",3\",1,5,0,1,2,ok\n"));
    EXPECT_THAT(scratch.read("r.csv"), HasSubstr("\n1,\"'=1+\"\"2\"\",3\",2,5,0,"));
}

TEST(Cell, IsQuotedAndNeverAFormula) {
    const std::pair<std::string, const char *> cases[] = {{"", ""},
                                                          {"A-1 b", "A-1 b"},
                                                          {"=A1", "'=A1"},
                                                          {"+1", "'+1"},
                                                          {"-1", "'-1"},
                                                          {"@SUM(A1)", "'@SUM(A1)"},
                                                          {" =1", "' =1"},
                                                          {"\uff1d1", "'\uff1d1"},
                                                          {"'=1", "''=1"},
                                                          {"'tis", "'tis"},
                                                          {"\t1", "\"'\t1\""},
                                                          {"\r1", "\"'\r1\""},
                                                          {"a\nb", "\"a\nb\""},
                                                          {"a;=1", "\"a;=1\""},
                                                          {"=\"\"", "\"'=\"\"\"\"\""}};
    for (const auto &[text, expected] : cases) {
        std::vector<char> cell(CRK_CELL_BYTES(text.size()));
        EXPECT_EQ(crk_csv_cell(text.c_str(), cell.data()), strlen(expected));
        EXPECT_STREQ(cell.data(), expected);
    }
}

template <typename Real> std::string expected_npy() {
    std::string bytes = "\x93NUMPY\1\0\x76\0{'descr': '<f"s + std::to_string(sizeof(Real)) +
                        "', 'fortran_order': False, 'shape': (2, 2, 2), }";
    bytes.resize(127, ' ');
    const std::vector<Real> data(std::begin(values), std::end(values));
    return bytes + "\n" +
           std::string(reinterpret_cast<const char *>(data.data()), 8 * sizeof(Real));
}

TEST_F(Writer, Npy) {
    save("r.npy");
    EXPECT_EQ(scratch.read("r.npy"), expected_npy<double>());
    save("r.npy", CRK_SINGLE);
    EXPECT_EQ(scratch.read("r.npy"), expected_npy<float>());
}

TEST_F(Writer, AnIncompleteFileReplacesNothing) {
    scratch.write("r.csv", "old");
    ASSERT_EQ(open("r.csv"), CRK_OK);
    EXPECT_EQ(write(1), CRK_ERROR_INPUT);
    EXPECT_EQ(write(0), CRK_OK);
    EXPECT_EQ(crk_writer_commit(writer), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("1 of 2 members"));
    crk_writer_free(std::exchange(writer, nullptr));
    EXPECT_EQ(scratch.read("r.csv"), "old");
    EXPECT_THAT(scratch.list(), ElementsAre("r.csv"));
}

TEST_F(Writer, GoesOnFromAMark) {
    const std::string part = scratch.path("part");
    const crk_writer_options options = {sizeof options, 0, part.c_str()};
    const auto reopen = [&] {
        crk_writer_free(writer);
        return crk_writer_open_with(scratch.path("r.csv").c_str(), model, members, 2, CRK_DOUBLE,
                                    &options, &writer);
    };
    crk_writer_mark mark = CRK_WRITER_MARK_INIT;
    ASSERT_EQ(reopen(), CRK_OK);
    ASSERT_EQ(write(0), CRK_OK);
    ASSERT_EQ(crk_writer_save(writer, &mark), CRK_OK);
    EXPECT_EQ(mark.members, 1);
    const std::string saved = scratch.read("part");
    EXPECT_EQ(mark.bytes, saved.size());

    ASSERT_EQ(reopen(), CRK_OK);
    for (const std::string &damaged : {saved.substr(1), "M" + saved.substr(1)}) {
        scratch.write("part", damaged);
        EXPECT_EQ(crk_writer_resume(writer, &mark), CRK_ERROR_FILE);
        EXPECT_EQ(scratch.read("part"), damaged);
    }
    scratch.write("part", saved + std::string(1000, 'x'));
    ASSERT_EQ(crk_writer_resume(writer, &mark), CRK_OK);
    ASSERT_EQ(write(1), CRK_OK);
    ASSERT_EQ(crk_writer_commit(writer), CRK_OK);
    EXPECT_EQ(scratch.read("r.csv"), csv);
    EXPECT_THAT(scratch.list(), ElementsAre("r.csv"));
    EXPECT_EQ(crk_writer_save(writer, &mark), CRK_ERROR_INPUT);
}

// Batches of rows begin and end within members.
TEST_F(Writer, ThreadsKeepTheRowsInOrder) {
    constexpr size_t count = 20001;
    std::vector<double> grid(count);
    std::vector<double> numbers(4 * count);
    std::string expected = "member,k,t,x,e,status\n";
    for (size_t row = 0; row < 2 * count; row++) {
        grid[row % count] = static_cast<double>(row % count);
        numbers[2 * row] = static_cast<double>(row);
        expected += (row < count ? "0,1," : "1,2,") + std::to_string(row % count) + "," +
                    std::to_string(row) + ",0,ok\n";
    }
    int32_t outcomes[2] = {};
    crk_results results = CRK_RESULTS_INIT;
    results.values = numbers.data();
    results.outcomes = outcomes;
    const crk_chunk chunk = {sizeof chunk, 0, 2, grid.data(), count, &results, false};
    const crk_writer_options options = {sizeof options, 5, nullptr};
    ASSERT_EQ(symlink("/dev/full", scratch.path("full.csv").c_str()), 0);
    for (const char *name : {"full.csv", "r.csv"}) {
        crk_writer_free(writer);
        ASSERT_EQ(crk_writer_open_with(scratch.path(name).c_str(), model, members, count,
                                       CRK_DOUBLE, &options, &writer),
                  CRK_OK);
        EXPECT_EQ(crk_writer_write(writer, &chunk), name[0] == 'r' ? CRK_OK : CRK_ERROR_FILE);
    }
    ASSERT_EQ(crk_writer_commit(writer), CRK_OK);
    EXPECT_TRUE(scratch.read("r.csv") == expected);
}

TEST_F(Writer, KeepsModesAndLinks) {
    ASSERT_EQ(mkdir(scratch.path("sub").c_str(), 0700), 0);
    ASSERT_EQ(symlink("sub/second", scratch.path("link.csv").c_str()), 0);
    ASSERT_EQ(symlink("target", scratch.path("sub/second").c_str()), 0);
    save("link.csv");
    EXPECT_EQ(scratch.read("sub/target"), csv);

    ASSERT_EQ(chmod(scratch.write("sub/target", "old").c_str(), 0604), 0);
    save("link.csv");
    EXPECT_EQ(scratch.read("sub/target"), csv);
    struct stat file = {};
    ASSERT_EQ(stat(scratch.path("sub/target").c_str(), &file), 0);
    EXPECT_EQ(file.st_mode & 0777, 0604);
    EXPECT_THAT(scratch.list("sub"), ElementsAre("second", "target"));
}

TEST_F(Writer, WritesIntoAPipe) {
    ASSERT_EQ(mkfifo(scratch.path("pipe.csv").c_str(), 0600), 0);
    const int reader = ::open(scratch.path("pipe.csv").c_str(), O_RDONLY | O_NONBLOCK);
    save("pipe.csv");
    char text[2 * sizeof csv] = {};
    EXPECT_EQ(read(reader, text, sizeof text - 1), sizeof csv - 1);
    EXPECT_STREQ(text, csv);
    close(reader);
}

TEST_F(Writer, AFailedWriteCannotBeCommitted) {
    ASSERT_EQ(symlink("/dev/full", scratch.path("full.npy").c_str()), 0);
    ASSERT_EQ(open("full.npy"), CRK_OK);
    EXPECT_EQ(write(0), CRK_ERROR_FILE);
    EXPECT_THAT(crk_error_message(), HasSubstr("full.npy: cannot write: No space left"));
    EXPECT_NE(write(1), CRK_OK);
    EXPECT_NE(crk_writer_commit(writer), CRK_OK);
}

TEST_F(Writer, RefusesBadPlacesAtOnce) {
    ASSERT_EQ(mkdir(scratch.path("folder.csv").c_str(), 0700), 0);
    ASSERT_EQ(symlink("loop.csv", scratch.path("loop.csv").c_str()), 0);
    const std::pair<std::string, const char *> cases[] = {
        {"r.txt", "must end in .csv or .npy"},
        {"absent/r.csv", "No such file"},
        {"folder.csv", "Is a directory"},
        {"loop.csv", "symbolic links"},
        {"r.npy", "not enough space"},
        {"r.csv", "not enough space"},
        {std::string(300, 'r') + ".csv", "too long"},
    };
    for (const auto &[name, message] : cases) {
        EXPECT_NE(open(name, CRK_DOUBLE, SIZE_MAX / 2), CRK_OK);
        EXPECT_THAT(crk_error_message(), HasSubstr(message));
        EXPECT_EQ(writer, nullptr);
    }
    EXPECT_THAT(scratch.list(), ElementsAre("folder.csv", "loop.csv"));
}

} // namespace
