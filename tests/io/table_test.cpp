// Member tables in CSV and .npy files.
#include <random>

#include <gmock/gmock.h>

#include "contrakt.h"
#include "io/array_file.h"
#include "support/scratch.h"

extern "C" {
#include "base/number.h"
#include "table/selection.h"
}

using namespace std::string_literals;
using testing::HasSubstr;

namespace {

struct Case {
    std::string file;
    const char *expected;
    const char *names = nullptr;
    const char *id = nullptr;
    const char *ignore = nullptr;
    const char *encoding = nullptr;
    const char *keep = nullptr;
};

class Table : public testing::Test {
protected:
    // Gives "inputs | row | row ...", or the message. The inputs a, b, c, x, y are 0 to 4.
    std::string read(const Case &given,
                     const char *equations = "par a=1,b=2,c=3\nx'=a*y\ny'=b*x+c\n") {
        crk_model *model = nullptr;
        crk_members *members = nullptr;
        EXPECT_EQ(crk_model_parse(equations, nullptr, &model), CRK_OK);
        EXPECT_EQ(crk_members_create(model, &members), CRK_OK);
        const crk_table_options options = {sizeof options, given.names,    given.id,
                                           given.ignore,   given.encoding, given.keep};
        const crk_status status =
            crk_members_read_table(members, scratch.write("m", given.file).c_str(), &options);
        std::string text = status == CRK_OK ? show(model, members) : crk_error_message();
        EXPECT_EQ(status == CRK_OK, crk_members_input_count(members) > 0);
        crk_members_free(members);
        crk_model_free(model);
        return text;
    }

    std::string read(const std::string &file) {
        return read({file, ""});
    }

    static std::string show(const crk_model *model, const crk_members *members) {
        std::string text;
        for (size_t i = 0; i < crk_members_input_count(members); i++) {
            crk_kind kind = CRK_AUX;
            size_t index = 0;
            EXPECT_EQ(crk_model_find(model, crk_members_input_name(members, i), &kind, &index),
                      CRK_OK);
            text += std::to_string(index +
                                   (kind == CRK_STATE ? crk_model_count(model, CRK_PARAMETER) : 0));
        }
        for (size_t row = 0; row < crk_members_count(members); row++) {
            char id[CRK_ID_BYTES];
            EXPECT_EQ(crk_members_id(members, row, id), CRK_OK);
            text += crk_members_have_ids(members) ? " | <"s + id + ">" : " |";
            for (size_t i = 0; i < crk_members_input_count(members); i++) {
                text += " "s + crk_number_show(crk_members_input(members, i, row)).text;
            }
        }
        return text;
    }

    // Gives "width names | line: row | ...", or the message.
    std::string pick(const std::string &file,
                     const std::vector<crk_pick> &picks = {{nullptr, 0}, {nullptr, 1}}) {
        crk_selection selection;
        if (crk_selection_read(scratch.write("m", file).c_str(), 200, picks.data(), picks.size(),
                               &selection) != CRK_OK) {
            return crk_error_message();
        }
        std::string text = std::to_string(selection.width);
        for (size_t i = 0; i < picks.size(); i++) {
            text += " "s + selection.names[i];
        }
        for (size_t i = 0; i < selection.rows * picks.size(); i++) {
            if (i % picks.size() == 0) {
                text +=
                    " | " +
                    (selection.lines != nullptr ? std::to_string(selection.lines[i / picks.size()])
                                                : "") +
                    ":";
            }
            text += " "s + crk_number_show(selection.values[i]).text;
        }
        crk_selection_free(&selection);
        return text;
    }

    void expect_tables(const std::vector<Case> &cases) {
        for (const Case &next : cases) {
            EXPECT_EQ(read(next), next.expected) << next.file;
        }
    }

    void expect_errors(const std::vector<Case> &cases) {
        for (const Case &next : cases) {
            EXPECT_THAT(read(next), HasSubstr(next.expected)) << next.file.substr(0, 200);
        }
    }

    Scratch scratch;
};

TEST_F(Table, CsvHoweverItWasSaved) {
    for (const char *file : {
             "b,x\n1.5,-2\n300,0.004\n",
             "B,X(0)\r\n1.5,-2\r\n3e2,4E-3",
             "\xef\xbb\xbf b , x ( 0 ) \n +1.5 , -2. \n300,\t.004\n",
             "b,\tx\n1.5,\t-2\n300,\t0.004\n",
             "b\tx\n1.5\t-2\n300\t0.004\n",
             "b\tx\t\n1,5\t-2\t\n300\t0,004\t\n",
             "b;x\n1,5;-2\n3,0E+02;0,004\n",
             "b;x\n1.5;-2\n300;0.004\n",
             "b;x\n1,500;-2,000\n300,000;0,004\n",
             "sep=;\nb;x\n1,5;-2\n300;0,004\n",
             "\"sep=|\"\nb|x\n1.5|-2\n300|0.004\n",
             "\"b\",\"x\"\n\"1,5\", \"-2\" \n\"300\",\"0,004\"\n",
             "\n,,\nb,x,,\n\n1.5,-2,,\n,,,\n \n300,0.004\n\"\",\"\"\n",
             "# b,x\n1.5,-2\n300,0.004\n",
             "b,x\n1.5\u00a0,\u22122\n3.0D+02,4e\u22123\n",
             "```csv\nb,x\n1.5,-2\n300,0.004\n```\n",
             "\"\" \"b\" \"x\"\n0 1.5 -2\n1 300 0.004\n",
             "b x\n1.5 -2\n  300 \t 0.004 \n",
             "# b x\n1.5e+00 -2.0e+00\n3.0e+02 4.0e-03\n",
             "Sweep of b\n\nb,x\n1.5,-2\n300,0.004\n",
             "\"Fit 3; \"final\n# over a, b\nExported,2024\nRates,States\nb,x\n1.5,-2\n300,0.004\n",
             "Versuch 2, Tag 3;;\n;;\nb;x;\n1,5;-2;\n300;0,004;\n",
             ",b,x\n0,1.5,-2\n1,300,0.004\n",
             "\tb\tx\n0\t1.5\t-2\n1\t300\t0.004\n",
             ",Unnamed: 0,index,b,x\n0,0,1,1.5,-2\n1,1,2,300,0.004\n",
             "\"\";\"b\";\"x\"\n\"1\";1,5;-2\n\"2e+00\";300;0,004\n",
             "\"b\" \"x\"\n\"1\" 1.5 -2\n\"2\" 300 0.004\n",
             "b,x.0.\n1.5,-2\n300,0.004\n",
             "b,x_0_\n1.5,\u20132\n300,0.004\n",
             "b,x\n# it's \"odd\n1.5,-2\n#7,8\n  # 9,9\n%1,2\n// note\n300,0.004\n# end",
             "# b\n# more\nb,x\n1.5,-2\n300,0.004\n",
             ",,b,,x\n,,1.5,,-2\n,,300,,0.004\n",
         }) {
        EXPECT_EQ(read(file), "13 | 1.5 -2 | 300 0.004") << file;
    }
    expect_tables({
        {"a,y\nnan,-Inf\nNaN,infinity\n", "04 | nan -inf | nan inf"},
        {"a\n1.234\n", "0 | 1.234"},
        {"sep=;\na\n1,5\n", "0 | 1.5"},
        {"1,2\n3,4\n", "42 | 1 2 | 3 4", "y(0), C"},
        {"1,5\t2,5\n", "01 | 1.5 2.5", "a,b"},
        {"1e0 2e0\n", "01 | 1 2", "a,b"},
        {"\ta\n0\t2\n", "0 | 2"},
        {"a,Note,b\n1,\"x,\ny\",2\n", "0 | 1", nullptr, nullptr, "note, B"},
    });
}

TEST_F(Table, IdsComeAsTheyWereWritten) {
    expect_tables({
        {"ID,a\n007,1\n 1.50 ,2\n007,3\n", "0 | <007> 1 | <1.50> 2 | <007> 3"},
        {"a;Subject_ID\n0,5;1.234\n", "0 | <1.234> 0.5"},
        {"name,a\n\"x, \"\"y\"\"\r\n\r\nz\",1\n5\" disk,2\n",
         "0 | <x, \"y\"\n\nz> 1 | <5\" disk> 2"},
        {",a\nwild type,1\n2,2\n", "0 | <wild type> 1 | <2> 2"},
        {",id,a\nr1,p,1\n", "0 | <p> 1"},
        {"\"a;b\",1\n", "0 | <a;b> 1", "id,a"},
        {"a,b\n1,2\n", "0 | <2> 1", nullptr, "B"},
        {"id,a\nM\xfcller \x96 5 \xb5g,1\n日本語,2\n", "0 | <Müller – 5 µg> 1 | <日本語> 2"},
        {"id,a\n\xcc\xe8\xf0,1\n", "0 | <Мир> 1", nullptr, nullptr, nullptr, "cp1251"},
        {"\xef\xbb\xbfid,a\nМир,1\n", "0 | <Мир> 1", nullptr, nullptr, nullptr, "cp1251"},
        {"a,id\n1,Va", "0 | <Va> 1", nullptr, nullptr, nullptr, "cp1258"},
        {"id,a\ntotal,1\nfree,2\n", "0 | <total> 1 | <free> 2"},
    });
    expect_errors({
        {"id,a\np,1\n,2\n", "m:3:1: the cell in column 'id' is empty"},
        {"id,a\n\x1b[1mp,1\n", "m:2:1: '?[1mp' in column 'id' holds a control character"},
        {"id,a\n" + std::string(1001, 'p') + ",1\n", "limit of 1000 bytes"},
        {"id,a\n\xcc\xe8\xf0,1\n", "as in --encoding cp1251"},
        {"id,a\n\xa3ukasz,1\n", "as in --encoding cp1251"},
        {"id,a\np,1\n", "no encoding 'cp99'", nullptr, nullptr, nullptr, "cp99"},
        {"id,a\np,1\nq,2\nTotal,3\n", "m:4:1: the row 'Total' seems to be a total"},
        {"X,a\n1,5\n2,7\n3,8\n", "the column 'X' counts the rows"},
        {"id,name,a\np,q,1\n", "m:1:4: 'name' would be a second column of ids"},
        {"id,a\n\"p\nq\",x\n", "m:3:4: 'x' in column 'a'"},
        {"a\n1\n", "--id names 'who', but", nullptr, "who"},
        {"a,b\n1,2\n", "--ignore names 'bb', but", nullptr, nullptr, "bb"},
        {"id\n1\n", "no column is a parameter"},
    });
}

TEST_F(Table, AnIndexHoldsTheIdsUnlessItCountsTheRows) {
    const auto indexed = [](const char *rows) {
        return npy("[('index', '|u1'), ('a', '|u1')]", "(2,)", rows);
    };
    expect_tables({
        {",a\n101,4\n205,5\n", "0 | <101> 4 | <205> 5"},
        {",a\n1,4\n2,5\n4,6\n", "0 | <1> 4 | <2> 5 | <4> 6"},
        {",a\n0,4\nB7,5\n", "0 | <0> 4 | <B7> 5"},
        {",a\n01,4\n02,5\n", "0 | <01> 4 | <02> 5"},
        {",index,a\n0,9,4\n1,3,5\n", "0 | <9> 4 | <3> 5"},
        {",id,a\n101,p,4\n", "0 | <p> 4"},
        {indexed("\x65\4\xcd\5"), "0 | <101> 4 | <205> 5"},
        {indexed("\1\4\2\5"), "0 | 4 | 5"},
    });
}

TEST_F(Table, RowNamesNeedNoCellInTheHeader) {
    expect_tables({
        {"\"a\" \"x.0.\"\n\"wild type\" 1 2\n\"m\" 3 4\n", "03 | <wild type> 1 2 | <m> 3 4"},
        {"a\tb\nwt\t1\t2\n", "01 | <wt> 1 2"},
        {"\"a\"\n\"wt\" 0.5\n", "0 | <wt> 0.5"},
        {"\"a\"\n\"wt\";0,5\n", "0 | <wt> 0.5"},
        {"\"a\"\n\"1\"\t5\n\"2\"\t6\n", "0 | 5 | 6"},
        {"\"a\" \"b\"\n\"101\" 1 2\n", "01 | <101> 1 2"},
        {"\"a\" \"b\"\n\"wt\" \"1\" \"2\"\n", "01 | <wt> 1 2"},
        {"\"id\" \"a\"\n\"r1\" \"wt\" 2\n", "0 | <wt> 2"},
    });
    expect_errors({{"id a\nwild type 1\n", "more cells"}, {"a\n< 5\n", "'< 5' in column 'a'"}});
    EXPECT_EQ(pick("\"t\" \"u\"\n\"1\" 0 5\n\"2\" 3 6\n"), "2 t u | 2: 0 5 | 3: 3 6");
    EXPECT_EQ(pick("\"t\" \"u\"\n\"a\" 0 5\n\"b\" 3 6\n"), "2 t u | 2: 0 5 | 3: 3 6");
}

TEST_F(Table, ANumberedHeaderIsNotData) {
    const char *message = "m:1:1: this row may be the header that pandas makes";
    expect_errors({
        {"0,1,2\n1.0,2.0,3.0\n", message, "a,b,c"},
        {"0;1;2\n4;5;6\n", message, "a,b,c"},
        {"0,1\nwt,4\n", message, "id,a"},
        {"0\n0.04\n1.0\n", message, "a"},
        {",0,1\n0,4,5\n", message, "a,b"},
        {"0,1,2\n1.0,2.0,3.0\n", "remove it if pandas numbered the columns"},
    });
    expect_tables({
        {"0.0,1,2\n4,5,6\n", "012 | 0 1 2 | 4 5 6", "a,b,c"},
        {"0,1,2\n", "012 | 0 1 2", "a,b,c"},
        {"a,b,c\n0,1,2\n4.0,5.0,6.0\n", "012 | 0 1 2 | 4 5 6"},
        {"0\n1\n2\n", "0 | 0 | 1 | 2", "a"},
        {"0\n0.5\n1\n", "0 | 0 | 0.5 | 1", "a"},
    });
    EXPECT_THAT(pick("0,1\n0.5,3.0\n1.0,4.0\n"), HasSubstr(message));
    EXPECT_THAT(pick(",0,1\n0,0.5,3.0\n"), HasSubstr(message));
    EXPECT_EQ(pick("0,1\n2,3\n"), "2   | 1: 0 1 | 2: 2 3");
    EXPECT_EQ(pick("0,1\n0.5,0.6\n1,0.4\n"), "2   | 1: 0 1 | 2: 0.5 0.6 | 3: 1 0.4");
}

TEST_F(Table, StatisticsAreNotMembers) {
    for (const std::string label : {"Mean", "TOTAL:", "Std. Dev.", "Average (n=2)", "Mean ± SD",
                                    "wt Total", "Sum of a", "median", "count", "Mittelwert"}) {
        const std::string message = ":1: the row '" + label + "' seems to be";
        EXPECT_THAT(read("id,a\n" + label + ",3\nwt,1\nm,2\n"), HasSubstr("m:2" + message));
        EXPECT_THAT(read("id,a\nwt,1\n" + label + ",3\nm,2\n"), HasSubstr("m:3" + message));
        EXPECT_THAT(read(",a\n0,1\n1,2\n" + label + ",3\n"), HasSubstr("m:4" + message));
    }
    expect_errors({
        {"id,a\nwt,1\nm,2\nSD,1\n", "m:4:1: the row 'SD'"},
        {"id,a\nMin,1\nMax,2\nwt,1\nm,2\n", "m:2:1: the row 'Min'"},
        {"id,a\nwt,1\nTotal,1\n", "m:3:1: the row 'Total'"},
        {",a\nmean,1\nstd,2\n", "m:2:1: the row 'mean'"},
        {"who,a\nwt,1\nm,2\nMean,3\n", "m:4:1: the row 'Mean'", nullptr, nullptr, "who"},
        {"id,a\nwt,1\nMean,2\nSD,3\n", "the row 'SD'", nullptr, nullptr, nullptr, nullptr, "mean"},
        {npy("[('id', '|S3'), ('a', '|u1')]", "(2,)", "one1sum2"), "m: at index 1, the row 'sum'"},
    });
    expect_tables({
        {"id,a\nmin,1\nmean,2\nmax,3\n", "0 | <min> 1 | <mean> 2 | <max> 3"},
        {"id,a\nbase,1\nmin,2\nmax,3\n", "0 | <base> 1 | <min> 2 | <max> 3"},
        {"id,a\nAL,1\nSD,2\nTX,3\n", "0 | <AL> 1 | <SD> 2 | <TX> 3"},
        {"id,a\np,1\nq,2\nmean field,3\n", "0 | <p> 1 | <q> 2 | <mean field> 3"},
        {"fed,a\nY,1\nY,2\nN,3\n", "0 | 1 | 2 | 3", nullptr, nullptr, "fed"},
        {"id,a\np,1\nTotal,2\n", "0 | <p> 1 | <Total> 2", nullptr, nullptr, nullptr, nullptr,
         "total"},
    });
}

TEST_F(Table, CommentsAreSkippedButNoRowIs) {
    expect_tables({
        {"id,a\nwt,1\n#old,5\n#2 was lost\n\"#new\",2\n", "0 | <wt> 1 | <#new> 2"},
        {"id,a\n#1,5\n#2,6\n", "0 | <#1> 5 | <#2> 6"},
        {"# fit 3, day 2\n1 2\n# end\n", "01 | 1 2", "a,b"},
    });
    expect_errors({
        {"id,a\n1,4\n#2,5\n3,6\n", "m:3:1: this could be a comment or a row"},
        {"a,b\n1,2\n#N/A,3\n", "m:3:1: '#N/A' in column 'a' is not a number"},
        {"a\n1\n#DIV/0!\n", "m:3:1: '#DIV/0!'"},
        {"id,a\n#p,1\n", "no rows of numbers (comments do not count); put quotes around ids"},
    });
    EXPECT_EQ(pick(",t,u\n# s and mV\n0,5,1\n% 9\n1,6,2\n"), "2 t u | 3: 5 1 | 5: 6 2");
}

TEST_F(Table, AMisspeltColumnIsNeitherAnIdNorATitle) {
    const char *model = "par kd=1,samples=2,index1=3,rate=4\nx'=-x\n";
    EXPECT_EQ(read({"ID,kd\n1,2\n", ""}, model), "0 | <1> 2");
    EXPECT_EQ(read({"id\n7\n", ""}, "par Id=1\nx'=-x\n"), "0 | 7");
    for (const auto &[file, message] : std::vector<std::pair<const char *, const char *>>{
             {"sample,kd\n1,2\n", "m:1:1: the model has no parameter or state 'sample'; did you"},
             {"index,kd\n1,2\n", "did you mean 'index1'"},
             {"Title\nrtae\n1\n", "m:2:1: the model has no parameter or state 'rtae'; did you"},
             {"who,rtae\np,1\nq,2\n", "m:1:1: the model has no parameter or state 'who'"},
             {"kd,rtae\n1,2\nkd,rate\n3,4\n", "m:1:4: "},
             {"id,kd,rtae\np,1,n\nkd,rate\n3,4\n", "m:1:7: "},
             {"rate,5\nkd\n1\n", "m:1:6: "},
             {"kd rtae\n1 2\n", "m:1:4: "}}) {
        EXPECT_THAT(read({file, ""}, model), HasSubstr(message));
    }
}

TEST_F(Table, AHeaderIsFoundBehindManyIgnoredColumns) {
    std::string names;
    std::string texts;
    std::string numbers;
    for (int i = 0; i < 40; i++) {
        names += "note,", texts += "text,", numbers += "0,";
    }
    expect_tables(
        {{names + "a\n" + texts + "1\n" + numbers + "2\n", "0 | 1 | 2", nullptr, nullptr, "note"}});
}

TEST_F(Table, LimitsAreNamed) {
    std::string titles;
    for (int i = 0; i < 100; i++) {
        titles += "words\n";
    }
    expect_tables({{titles + "a\n1\n", "0 | 1"}});
    expect_errors({
        {titles + "more\na\n1\n", "m:101:1: there is no table within the limit of 100"},
        {"a\n" + std::string((16 << 20) + 1, '1'), "m:2: the line is longer than the limit"},
        {"a\n1" + std::string(1000000, ','), "limit of 1000000"},
        {npy("'|u1'", "(1, 1000001)", std::string(1000001, '1')), "limit of 1000000"},
        {"\x93NUMPY\2\0\xff\xff\xff\x7f{"s, "limit of 1 MiB"},
    });
}

TEST_F(Table, ASelectionGivesChosenColumnsWithoutAModel) {
    EXPECT_EQ(pick("Rig 4\n\nt;U\n0;1,5\n\n1;2\n"), "2 t U | 4: 0 1.5 | 6: 1 2");
    EXPECT_EQ(pick(",t,u,note\n0,5,1,\n1,6,2,fine\n"), "3 t u | 2: 5 1 | 3: 6 2");
    EXPECT_EQ(pick("# from the rig\n0 1\n1 2\n"), "2   | 2: 0 1 | 3: 1 2");
    EXPECT_EQ(pick("# t u\n0 1\n"), "2 t u | 2: 0 1");
    EXPECT_EQ(pick("t,u,note\n0,1,\"two\nlines\"\n1,2,\n"), "3 t u | 2: 0 1 | 4: 1 2");
    EXPECT_EQ(pick("Title\n0,1\n"), "2   | 2: 0 1");
    EXPECT_EQ(pick(npy("'|u1'", "(2, 2)", "\1\2\3\4")), "2   | : 1 2 | : 3 4");
    const std::vector<crk_pick> named = {{"Flow (l/s)", 0}, {nullptr, 0}};
    EXPECT_EQ(pick("t,day,FLOW (L/S)\n1,Mon,7\n", named), "3 FLOW (L/S) t | 2: 7 1");
    EXPECT_THAT(pick("t,u\n1,2\n", named), HasSubstr("no column 'Flow (l/s)'; it has 't', 'u'"));
    EXPECT_THAT(pick("t,flow (l/s)\nNA,NA\n1,2\n", named), HasSubstr("m:2:1: 'NA'"));
    EXPECT_THAT(pick("0,NA\n1,2\n"), HasSubstr("m:1:3: 'NA' in column 2"));
    EXPECT_THAT(pick(",u,v\n0.5,1,2\n"), HasSubstr("m:2:1: '0.5' in column 1 is not a row number"));
    EXPECT_THAT(pick("t\n1\n"), HasSubstr("column 2 is needed"));
    EXPECT_THAT(pick(std::string(201, '\n')), HasSubstr("limit of 200 bytes"));
}

TEST_F(Table, CsvFaultsHaveAPlaceAndACause) {
    expect_errors({
        {"a,b\n1,2\n\n3\n", "m:4:2: the row has 1 of the 2 cells"},
        {"a,b\r\n1,2,3\r\n", "m:2:5: the row has more cells than the 2"},
        {"a\n1,5\n", "m:2:3: the row has more cells"},
        {"a,b,\n1,2,3\n", "m:2:5: the row has more cells"},
        {"a,b\n,2\n", "m:2:1: the cell in column 'a' is empty"},
        {"a\tb\n1\t\n", "m:2:3: the cell in column 'b' is empty"},
        {"a\n1\n\"\"\n", "m:3:2: the cell in column 'a' is empty"},
        {"a,b\n\u22121,2 kg\n", "m:2:4: '2 kg' in column 'b' is not a number"},
        {"a\nNA\n", "m:2:1: 'NA'"},
        {"a\n0x10\n", "not a number"},
        {"a\n1e\n", "not a number"},
        {"a\n1 000\n", "m:2:1: '1 000' in column 'a' has thousands separators"},
        {"a\n\"1,234,567\"\n", "has thousands separators"},
        {"a\n1'000.5\n", "has thousands separators"},
        {"a,b\n1,234.5,2\n", "m:2:9: the row has more cells"},
        {"a,b\n1/s,kg\n1,2\n", "m:2:1: '1/s' in column 'a'"},
        {"a,b\n1,2\n\0"s, "line 3 holds a NUL"},
        {"a\n5%\n", "not a number"},
        {"a;b\n1.234,5;1\n", "has thousands separators"},
        {"a\n1e999\n", "beyond the largest number"},
        {"a\n" + std::string(401, '1'), "...' in column 'a' is longer than the limit"},
        {"a,b\n1,\"2\n", "m:2:3: this quote is not closed"},
        {"a,\"b\n1,2\n", "m:1:3: this quote is not closed on its line"},
        {"a,b\n\"1\"2,3\n", "m:2:4: text follows the closing quote"},
        {"a,zeta\n1,2\n", "m:1:3: the model has no parameter or state 'zeta'; rename or remove"},
        {"x,a,X(0)\n1,2,3\n", "m:1:5: 'X(0)' repeats column 1"},
        {",a\n0,1\n0.5,1\n", "m:3:1: '0.5' in column 1 is not a row number"},
        {"a,,b\n1,3,2\n", "m:2:3: '3' in column 2 is under no name"},
        {"\"a\"\n\"1\",\"2\"\n", "m:2:6: the row has more cells"},
        {"a\n\"1\",2\n3,4\n", "m:3:1: the rows above begin with a row name"},
        {"a|b\n1|2\n", "a header has commas, semicolons or tabs"},
        {"a;b\n1;1,234\n", "m:2:3: '1,234' in column 'b' is ambiguous"},
        {"a;b\n1;1.234\n", "m:2:3: '1.234' in column 'b' is ambiguous"},
        {"a,b\n\"1,234\",1\n", "m:2:2: '1,234' in column 'a' is ambiguous"},
        {"a;b\n0,5;1\n1.234;1\n",
         "m:3:1: '1.234' in column 'a' is ambiguous beside '0,5' on line 2"},
        {"1,2\n", "--columns"},
        {"a,b\n1,2\n", "--columns is for a file without a header", "b,a"},
        {"1,2\n", "--columns: 'A' repeats", "a,A"},
        {"a,b\n", "no rows"},
        {"", "no rows"},
    });
}

std::string one(const char *type, const std::string &data) {
    return npy("'"s + type + "'", "(1,)", data);
}

std::string structured() {
    return npy("[('Y', '>i2'), ('', '|V2'), ('b', '<f4')]", "(2,)",
               "\0\1..\0\0\0\x40\0\3..\0\0\x80\x40"s);
}

TEST_F(Table, NpyOfEveryTypeAndLayout) {
    expect_tables({
        {one("<f8", "\x9a\x99\x99\x99\x99\x99\xb9\x3f"), "0 | 0.1", "a"},
        {one(">f8", "\xbf\xb9\x99\x99\x99\x99\x99\x9a"), "0 | -0.1", "a"},
        {one(">f4", "\x3f\xc0\0\0"s), "0 | 1.5", "a"},
        {npy("'>f2'", "(4,)", "\xc5\x00\x00\x01\x7c\x00\x7e\x00"s),
         "0 | -5 | 5.960464477539063e-08 | inf | nan", "a"},
        {one("|i1", "\xfe"), "0 | -2", "a"},
        {one("|u1", "\xfe"), "0 | 254", "a"},
        {one("<i4", "\0\xff\xff\xff"s), "0 | -256", "a"},
        {one(">i8", "\xff\xff\xff\xff\xff\xff\xff\xfd"), "0 | -3", "a"},
        {one("<u8", "\0\0\0\0\0\0\0\x80"s), "0 | 9.223372036854776e+18", "a"},
        {npy("'|u1'", "(2, 3)", "\1\2\3\4\5\6", "False", 2), "012 | 1 2 3 | 4 5 6"},
        {npy("'|u1'", "(3, 2)", "\1\2\3\4\5\6", "True", 3), "34 | 1 4 | 2 5 | 3 6"},
        {npy("'|u1'", "(1L, 5L)", "\1\2\3\4\5"), "01234 | 1 2 3 4 5"},
        {npy("'|u1'", "(1, 2)", "\1\2"), "41 | 1 2", "y,b"},
        {structured(), "41 | 1 2 | 3 4"},
        {one("|b1", "\1"), "0 | 1", "a"},
        {npy("'|u1'", "(2, 2)", "\1\2\3\4", "True"), "0 | <1> 3 | <2> 4", "id,a"},
        {npy("[('index', '|u1'), ('id', '>i8'), ('a', '|u1')]", "(1,)",
             "\0\x7f\xff\xff\xff\xff\xff\xff\xff\1"s),
         "0 | <9223372036854775807> 1"},
        {npy("[('a', '|u1'), ('name', '<U4')]", "(1,)",
             "\1\xb5\0\0\0\xac\x20\0\0\0\xf6\1\0\0\0\0\0"s),
         "0 | <µ€😀> 1"},
        {npy("[('id', '|S3'), ('day', '<M8[D]'), ('a', '|u1')]", "(1,)", "pq\0........\1"s),
         "0 | <pq> 1", nullptr, nullptr, "day"},
    });
    EXPECT_EQ(read({one("|u1", "\7"), ""}, "x'=-x\n"), "0 | 7");
}

TEST_F(Table, NpyFaults) {
    expect_errors({
        {npy("'|u1'", "(1, 4)", "1234"), "--columns"},
        {npy("'|u1'", "(2,)", "12"), "--columns names 2, but the array is 2 x 1", "a,b"},
        {npy("'<f8'", "(1000000000000, 3)", "12345678"), "m: the file is cut off"},
        {npy("'<f8'", "(2305843009213693952, 3)", ""), "m: the "},
        {npy("'<f8'", "(4294967296, 4294967296)", ""), "cut off"},
        {npy("'|u1'", "(1, 2)", "123"), "1 bytes follow the array"},
        {npy("'|u1'", "(0, 2)", ""), "empty"},
        {npy("'|u1'", "()", "1"), "0 dimensions"},
        {npy("'|u1'", "(1, 1, 2)", "12"), "3 dimensions"},
        {npy("'|u1'", "(-1, 2)", "12"), "damaged"},
        {npy("'|u1'", "(1, 2)", "12", "False", 4), "version 4.0"},
        {one("<c8", "12345678"), "the type '<c8' of column 'a'", "a"},
        {npy("[('a', '|u1'), ('id', '|S1')]", "(2,)", "1p2\0"s), "m: the id at index 1 is empty"},
        {npy("[('a', '|u1'), ('id', '<U1')]", "(1,)", "1\0\xd8\0\0"s), "is not Unicode"},
        {one("|O", "12345678"), "the type '|O'"},
        {npy("[('a', '|u1', (2,))]", "(1,)", "12"), "'a' is not a single number"},
        {npy("[('a', '|u1'), ('zeta', '|u1')]", "(1,)", "12"), "m: field 2: "},
        {structured(), "leave out --columns", "a,b"},
    });
    EXPECT_THAT(read({one("|u1", "1"), ""}, "par a=1\nx'=a\n"), HasSubstr("--columns"));
}

// Under the sanitizers this also shows that nothing is read out of bounds.
TEST_F(Table, DamagedFilesAreReadWholeOrRefused) {
    const std::string whole = structured();
    for (size_t length = 0; length < whole.size(); length++) {
        EXPECT_THAT(read(whole.substr(0, length)), HasSubstr("/m:"));
    }
    std::mt19937 random(1);
    const std::string letters = "\0\n\t\"',;()[]0198.e-\xff\xc2"s;
    for (int i = 0; i < 600; i++) {
        std::string file = i % 2 == 0 ? whole : "sep=;\n\"a\";x(0)\n1,5;\"2\"\n3;4e1\n";
        for (int change = 0; change <= i % 3; change++) {
            file[random() % file.size()] = letters[random() % letters.size()];
        }
        EXPECT_THAT(read(file), testing::AnyOf(HasSubstr("/m:"), HasSubstr(" | ")));
    }
}

} // namespace
