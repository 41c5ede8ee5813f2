/* Tables in CSV, and the decoding of text. What is accepted must survive being written cleanly. */
#include <string.h>

#include "base/number.h"
#include "base/text.h"
#include "members/members.h"
#include "solve/member_survey.h"
#include "support.h"

static void write_cleanly(const crk_members *members, crk_text *text, bool *ids_survive) {
    const size_t inputs = crk_members_input_count(members);
    crk_text_add(text, crk_members_have_ids(members) ? "id" : "");
    for (size_t i = 0; i < inputs; i++) {
        crk_text_format(text, ",%s", crk_members_input_name(members, i));
    }
    for (size_t member = 0; member < crk_members_count(members); member++) {
        char id[CRK_ID_BYTES];
        char cell[CRK_CELL_BYTES(CRK_ID_BYTES)];
        REQUIRE(crk_members_id(members, member, id) == CRK_OK);
        (void)crk_csv_cell(id, cell);
        const char *content = cell + (cell[0] == '"');
        REQUIRE(content[0] == '\0' || strchr("=+-@\t\r\n", content[0]) == NULL);
        *ids_survive = *ids_survive && content[0] != '\'';
        crk_text_format(text, "\n%s", cell);
        for (size_t i = 0; i < inputs; i++) {
            crk_text_format(text, ",%s",
                            crk_number_show(crk_members_input(members, i, member)).text);
        }
    }
}

static void check_round_trip(const crk_members *members) {
    crk_text text = {0};
    bool ids_survive = true;
    write_cleanly(members, &text, &ids_survive);
    crk_members *again = read_members(file_with(text.bytes, text.length), NULL);
    if (ids_survive) {
        unsigned char before[16];
        unsigned char after[16];
        REQUIRE(again != NULL && crk_members_fingerprint(again, after) == CRK_OK);
        REQUIRE(crk_members_fingerprint(members, before) == CRK_OK);
        REQUIRE(memcmp(before, after, sizeof before) == 0);
    }
    REQUIRE(again == NULL || crk_members_count(again) == crk_members_count(members));
    crk_members_free(again);
    crk_text_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= 6 && memcmp(data, "\x93NUMPY", 6) == 0) {
        return 0;
    }
    const char *path = file_with(data, size);
    read_in_every_way(path);
    crk_members *members = read_members(path, NULL);
    if (members != NULL) {
        check_round_trip(members);
    }
    crk_members_free(members);
    return 0;
}
