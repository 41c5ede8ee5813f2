// Numbers as text, and the decoding of text files.
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <random>

#include <gmock/gmock.h>

#include "support/scratch.h"

extern "C" {
#include "base/lines.h"
#include "base/number.h"
}

using namespace std::string_literals;
using testing::HasSubstr;

namespace {

std::string format(double value) {
    char text[CRK_NUMBER_BYTES];
    return {text, crk_number_format(value, text)};
}

std::string format(float value) {
    char text[CRK_NUMBER_BYTES];
    return {text, crk_number_format_single(value, text)};
}

std::string significant_digits(const std::string &text) {
    std::string digits;
    for (const char character : text.substr(0, text.find('e'))) {
        if (character != '.' && character != '-' && (character != '0' || !digits.empty())) {
            digits += character;
        }
    }
    return digits.erase(digits.find_last_not_of('0') + 1);
}

template <typename Real> void expect_shortest(Real value) {
    if (!std::isfinite(value)) {
        return;
    }
    const std::string text = format(value);
    char expected[64] = {};
    std::to_chars(expected, expected + sizeof expected, value, std::chars_format::scientific);
    ASSERT_EQ(significant_digits(text), significant_digits(expected)) << expected;
    if constexpr (sizeof value == sizeof(float)) {
        ASSERT_EQ(std::strtof(text.c_str(), nullptr), value) << text;
    } else {
        ASSERT_EQ(std::strtod(text.c_str(), nullptr), value) << text;
    }
}

template <typename Real> void expect_shortest_everywhere() {
    using limits = std::numeric_limits<Real>;
    std::vector<Real> edges = {limits::max()};
    for (int power = limits::min_exponent - limits::digits; power < limits::max_exponent; power++) {
        edges.push_back(std::ldexp(Real(1), power));
    }
    for (int power = limits::min_exponent10; power <= limits::max_exponent10; power++) {
        edges.push_back(static_cast<Real>(std::pow(10.0L, power)));
    }
    for (int i = 1; i < 200; i++) {
        edges.push_back(static_cast<Real>(i) * limits::denorm_min());
    }
    for (const Real edge : edges) {
        expect_shortest(std::nextafter(edge, Real(0)));
        expect_shortest(edge);
        expect_shortest(std::nextafter(edge, limits::infinity()));
    }
    std::mt19937_64 random(1);
    for (int i = 0; i < 50000 && !testing::Test::HasFailure(); i++) {
        // Short significands give the ties between two decimals.
        const uint64_t bits = random() & (~0ULL << (i % 2 == 0 ? 0 : random() % limits::digits));
        Real value = 0;
        std::memcpy(&value, &bits, sizeof value);
        expect_shortest(value);
    }
}

TEST(Number, DoublesAreShortestAndNearest) {
    expect_shortest_everywhere<double>();
}

TEST(Number, FloatsAreShortestAndNearest) {
    expect_shortest_everywhere<float>();
}

TEST(Number, ReadsAsStrtodDoes) {
    std::vector<std::string> texts = {"",
                                      ".",
                                      "-",
                                      "+.e1",
                                      "1e",
                                      "1e+",
                                      "-0",
                                      "0e99",
                                      "1.2.3",
                                      "0x10",
                                      "1x",
                                      " 1",
                                      "1e0001",
                                      "5.",
                                      "--1",
                                      "9007199254740993",
                                      "9007199254740995",
                                      "4503599627370496.5",
                                      "4503599627370497.5",
                                      "4503599627370496.501",
                                      "18446744073709551609e27",
                                      "18446744073709551616",
                                      "1e-27",
                                      "1e23"};
    std::mt19937_64 random(2);
    for (int i = 0; i < 100000; i++) {
        std::string text = std::to_string(random() >> random() % 64);
        text.insert(random() % (text.size() + 1), ".");
        texts.push_back(i % 2 == 0 ? text : "-" + text + "E" + std::to_string(i % 79 - 35));
    }
    for (const std::string &text : texts) {
        const char *end = nullptr;
        char *expected_end = nullptr;
        ASSERT_EQ(format(crk_number_parse(text.c_str(), &end)),
                  format(std::strtod(text.c_str(), &expected_end)))
            << text;
        ASSERT_EQ(end - expected_end, 0) << text;
    }
}

TEST(Number, Layout) {
    for (const char *text :
         {"0", "-0", "3", "0.1", "-123.456", "1200", "0.0001", "1e-05", "1.5e-07", "1e+16", "1e+23",
          "1000000000000000", "5e-324", "-1.7976931348623157e+308", "inf", "-inf", "nan"}) {
        EXPECT_EQ(format(crk_number_parse(text, nullptr)), text);
    }
    EXPECT_EQ(format(-std::nan("")), "nan");
    EXPECT_EQ(format(0.1F), "0.1");
}

// Gives the text, or the message.
std::string decode(const std::string &bytes) {
    crk_text text = {};
    crk_text_append(&text, bytes.data(), bytes.size());
    std::string result = crk_file_decode("f", &text) == CRK_OK
                             ? std::string(text.bytes, text.length)
                             : "error: "s + crk_error_message();
    crk_text_free(&text);
    return result;
}

std::string widen(const std::u16string &text, size_t width, bool big_endian) {
    std::string bytes;
    for (const uint32_t unit : text) {
        for (size_t i = 0; i < width; i++) {
            bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - i : i));
        }
    }
    return bytes;
}

TEST(Decode, EveryEncodingGivesTheSameText) {
    std::vector<std::string> files = {
        "# µ€\nx=1\n",         "\xef\xbb\xbf# µ€\nx=1\n", "# \xb5\x80\nx=1\n",
        "# \xb5€\nx=1\n",      "# µ€\r\nx=1\r\n",         "# µ€\rx=1\r",
        "# µ€\r\r\nx=1\r\r\n", "# µ€\nx=1\n\x1a",         "# µ€\nx=1\n\x1a\r\n"};
    for (const size_t width : {2U, 4U}) {
        for (const bool big_endian : {false, true}) {
            files.push_back(widen(u"# µ€\r\nx=1\r\n", width, big_endian));
            files.push_back(widen(u"\ufeff# µ€\nx=1\n", width, big_endian));
        }
    }
    for (const std::string &file : files) {
        EXPECT_EQ(decode(file), "# µ€\nx=1\n") << testing::PrintToString(file);
    }
    EXPECT_EQ(decode(""), "");
    EXPECT_EQ(decode("\xff\xfe"), "");
    EXPECT_EQ(decode("\xc0\xaf \xed\xa0\xa3 \xe2\x82"), "À¯ í\u00a0£ â‚");
    EXPECT_EQ(decode("a\x81z"), "a\uFFFDz");
}

TEST(Decode, CharactersSurviveTheEndsOfBlocks) {
    std::string text;
    for (int i = 0; i < 3000; i++) {
        text += "€";
    }
    EXPECT_EQ(decode(text + "\xb5" + text), text + "µ" + text);
}

TEST(Decode, AFileIsTheSameWhereverItsBlocksEnd) {
    const Scratch scratch;
    std::u16string wide;
    for (int i = 0; i < 9000; i++) {
        wide += u"😀a\r\r\nb\r\n"; // 9 units, so that a block ends at each
        wide += i % 1000 == 0 ? u"c\r" : u"";
    }
    const std::string bytes = widen(u"\ufeff" + wide + wide, 2, false);
    const std::string path = scratch.write("wide", bytes);
    crk_stream stream;
    crk_lines lines;
    ASSERT_EQ(crk_stream_open(&stream, path.c_str(), SIZE_MAX), CRK_OK);
    ASSERT_EQ(crk_lines_start(&lines, &stream, nullptr), CRK_OK);
    std::string text;
    while (crk_lines_next(&lines) == CRK_OK && lines.line.start != nullptr) {
        text.append(lines.line.start, lines.line.length) += "\n";
    }
    EXPECT_EQ(lines.number, 36018U);
    EXPECT_TRUE(text == decode(bytes));
    crk_lines_free(&lines);
    crk_stream_close(&stream);
}

TEST(Decode, RefusesWhatIsNotText) {
    EXPECT_THAT(decode("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0"s), HasSubstr("f: this is a binary file"));
    EXPECT_THAT(decode("\xff\xfex\0y"s), HasSubstr("cut off at byte 5"));
}

TEST(Decode, NamesAnotherFormatAndHowToConvertIt) {
    const std::string zip = "PK\3\4" + std::string(26, '\0');
    const std::string cases[][3] = {
        {zip + "k1.npy", "a NumPy .npz archive", "np.save("},
        {zip + "[Content_Types].xml xl/workbook.xml", "an Excel workbook", "pd.read_excel("},
        {zip + "table.csv", "a zip archive", "unzip -p 'f' >"},
        {"PAR1\x15\4\x15", "a Parquet file", "pd.read_parquet("},
        {"ARROW1\0\0"s, "a Feather (Arrow) file", "pd.read_feather("},
        {"\x1f\x8b\10\0"s, "compressed with gzip", "gunzip < 'f' >"},
        {"\3757zXZ\0\0"s, "compressed with xz", "xz -d < 'f' >"},
        {"BZh91AY&SY", "compressed with bzip2", "bunzip2 < 'f' >"},
        {"\x28\xb5\x2f\xfd\4", "compressed with zstd", "zstd -d < 'f' >"},
        {"m.csv" + std::string(252, '\0') + "ustar", "a tar archive", "tar -xO"},
        {"\x93NUMPY\1\0"s, "a NumPy .npy array", "np.savetxt("},
        {"\x80\4\x95", "a Python pickle", "only if you trust it"},
        {"[{\"k\":1},{\"k\":2}]\n", "JSON", "pd.read_json(sys.argv[1])"},
        {"{\"k\":1}\n{\"k\":2}\n", "JSON Lines", "lines=True"},
        {"<?xml version=\"1.0\"?>\n<sbml>", "an SBML model", ".ode"},
    };
    for (const auto &[bytes, name, remedy] : cases) {
        EXPECT_THAT(decode(bytes),
                    testing::AllOf(HasSubstr("f: this is " + name + ", which"), HasSubstr(remedy)));
    }
    for (const char *text :
         {"PAR1,PAR2\n1,2\n", "MATLAB export\n", "ORC\n", "{\"rig\": 4}\na\n1\n", "[run 1]\n"}) {
        EXPECT_EQ(decode(text), text);
    }
}

TEST(Decode, TheLineThatConvertsAFileQuotesItsName) {
    crk_text bytes = {};
    crk_text_add(&bytes, "\x1f\x8b\10");
    EXPECT_EQ(crk_file_decode("Jo's $HOME", &bytes), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("gunzip < 'Jo'\\''s $HOME' > unpacked"));
    crk_text_free(&bytes);
}

TEST(File, NamesWhatIsWrong) {
    const Scratch scratch;
    const std::pair<std::string, const char *> cases[] = {
        {scratch.path("absent"), "absent: cannot read: No such file"},
        {scratch.path(), "Is a directory"},
        {scratch.write("long", "123456"), "limit of 5 bytes"},
        {"/dev/zero", "limit of 5 bytes"},
        {"", "name is empty"},
    };
    for (const auto &[path, message] : cases) {
        crk_text bytes = {};
        EXPECT_NE(crk_file_read(path.c_str(), 5, &bytes), CRK_OK);
        EXPECT_THAT(crk_error_message(), HasSubstr(message));
        crk_text_free(&bytes);
    }
}

} // namespace
