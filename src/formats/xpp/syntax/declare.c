#include "formats/xpp/syntax/declare.h"

#include "formats/xpp/syntax/bind.h"
#include "formats/xpp/syntax/refusals.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reads digits alone, because "0..1" would otherwise be the numbers "0." and ".1". */
static crk_status parse_index(crk_parser *parser, int32_t *index) {
    enum { MOST_DIGITS = 9 };
    const char *text = parser->token.word.text;
    const size_t digits = strspn(text, "0123456789");
    if (digits == 0 || digits > MOST_DIGITS) {
        return crk_parser_unexpected(parser,
                                     "a whole number of up to 9 digits, as in [3] or [0..3]");
    }
    *index = 0;
    for (size_t i = 0; i < digits; i++) {
        *index = 10 * *index + (text[i] - '0');
    }
    crk_parser_skip(parser, (crk_word){text, (int)digits});
    return CRK_OK;
}

crk_status crk_parse_range(crk_parser *parser, crk_range *range) {
    const char *place = parser->token.word.text;
    CRK_TRY(crk_parser_expect(parser, "["));
    *range = (crk_range){0, 0};
    CRK_TRY(parse_index(parser, &range->low));
    int32_t high = range->low;
    if (strncmp(parser->token.word.text, "..", 2) == 0) {
        crk_parser_skip(parser, (crk_word){parser->token.word.text, 2});
        CRK_TRY(parse_index(parser, &high));
    }
    if (!crk_parser_accept(parser, "]")) {
        return crk_parser_unexpected(parser, "']', as in [3] or [0..3]");
    }
    range->count = high - range->low + 1;
    if (range->count < 1 || range->count > CRK_MAX_WIDTH) {
        return CRK_FAIL_AT(parser->source, place,
                           "[%d..%d] must run upwards, over at most %d elements", range->low, high,
                           CRK_MAX_WIDTH);
    }
    return CRK_OK;
}

crk_status crk_parse_quoted(crk_parser *parser, crk_word *text) {
    const char *quote = parser->token.word.text;
    if (*quote != '"') {
        return crk_parser_unexpected(parser, "a name in double quotes");
    }
    *text = (crk_word){quote + 1, (int)strcspn(quote + 1, "\"\n")};
    if (text->text[text->length] != '"') {
        return CRK_FAIL_AT(parser->source, quote, "the closing '\"' is missing");
    }
    crk_parser_skip(parser, (crk_word){quote, text->length + 2});
    return CRK_OK;
}

static crk_status parse_tensors(crk_parser *parser) {
    crk_word *file = &parser->syntax->tensors;
    if (file->text != NULL) {
        return CRK_FAIL_AT(parser->source, parser->token.word.text,
                           "line %d already names the tensors; put them all in one file",
                           crk_source_line(parser->source, file->text));
    }
    CRK_TRY(crk_parse_quoted(parser, file));
    return file->length > 0 ? CRK_OK
                            : CRK_FAIL_AT(parser->source, file->text, "the file name is empty");
}

/* An equation may come before its `vector` line, and was then taken for a state of its own. */
static crk_status claim(const crk_parser *parser, crk_role elements, crk_word name,
                        const char *place) {
    crk_syntax *syntax = parser->syntax;
    crk_definition *earlier = crk_syntax_find(syntax, name);
    if (elements == CRK_ROLE_STATE && earlier != NULL && earlier->role == CRK_ROLE_STATE &&
        !earlier->element) {
        earlier->role = CRK_ROLE_RATE;
        return crk_names_set(&syntax->names, name, (int32_t)syntax->definitions.count);
    }
    return crk_parser_claim(parser, name, place);
}

static crk_status add_elements(const crk_parser *parser, crk_role role, crk_word name,
                               crk_range range) {
    crk_syntax *syntax = parser->syntax;
    const size_t room = (size_t)name.length + sizeof "999999999";
    char *spellings = NULL;
    CRK_TRY(CRK_PUSH(syntax->spellings, spellings));
    spellings = malloc(room * (size_t)range.count + 1);
    if (spellings == NULL) {
        return CRK_FAIL_MEMORY();
    }
    syntax->spellings.items[syntax->spellings.count - 1] = spellings;
    for (int32_t i = 0; i < range.count; i++, spellings += room) {
        const int length = snprintf(spellings, room, "%.*s%d", CRK_WORD(name), range.low + i);
        const crk_definition element = {
            .role = role, .name = {spellings, length}, .place = name.text, .element = true};
        if (length > CRK_MAX_NAME_BYTES) {
            return CRK_FAIL_AT(
                parser->source, name.text,
                "with its number, the name is longer than the limit of %d characters",
                CRK_MAX_NAME_BYTES);
        }
        CRK_TRY(role == CRK_ROLE_AUX ? CRK_OK : claim(parser, role, element.name, name.text));
        CRK_TRY(CRK_PUSH(syntax->definitions, element));
    }
    return CRK_OK;
}

crk_status crk_declare_elements(crk_parser *parser, crk_role role, crk_range range) {
    crk_definition *vector = crk_parser_last(parser);
    vector->range = range;
    if (role == CRK_ROLE_INITIAL) {
        parser->initials += range.count;
        return parser->initials <= CRK_MAX_INITIALS
                   ? CRK_OK
                   : CRK_FAIL_AT(parser->source, vector->place,
                                 "the ranges after 'init' set more than the limit of %d values",
                                 CRK_MAX_INITIALS);
    }
    vector->role = role == CRK_ROLE_AUX ? CRK_ROLE_AUX_VECTOR : CRK_ROLE_VECTOR;
    parser->elements += range.count;
    if (parser->elements > CRK_MAX_ELEMENTS) {
        return CRK_FAIL_AT(parser->source, vector->place,
                           "the declared vectors have more than the limit of %d elements",
                           CRK_MAX_ELEMENTS);
    }
    return add_elements(parser, role, vector->name, range);
}

/* To XPPAUT, "par a[1..3]=0" defines only a1 to a3, so `a` may be something else or come again. */
static crk_status name_vectors(crk_syntax *syntax, crk_names *seen) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *vector = &syntax->definitions.items[i];
        if (vector->role != CRK_ROLE_VECTOR || vector[1].role != CRK_ROLE_PARAMETER) {
            continue;
        }
        if (crk_names_get(seen, vector->name) != CRK_ABSENT) {
            CRK_TRY(crk_names_set(&syntax->names, vector->name, CRK_ABSENT));
        } else if (crk_syntax_find(syntax, vector->name) == NULL &&
                   !crk_builtin_reserves(vector->name)) {
            CRK_TRY(crk_names_set(seen, vector->name, 0));
            CRK_TRY(crk_names_set(&syntax->names, vector->name, (int32_t)i));
        }
    }
    return CRK_OK;
}

crk_status crk_declare_names(crk_syntax *syntax) {
    crk_names seen = {0};
    const crk_status status = name_vectors(syntax, &seen);
    crk_names_free(&seen);
    return status;
}

static crk_status parse_vector(crk_parser *parser) {
    crk_word name;
    crk_range range = {0, 0};
    CRK_TRY(crk_parser_name(parser, &name));
    if (!crk_token_is(parser->token, "[")) {
        return crk_parser_unexpected(parser, "a range, as in 'vector y[0..3]'");
    }
    CRK_TRY(crk_parse_range(parser, &range));
    CRK_TRY(claim(parser, CRK_ROLE_STATE, name, name.text));
    const crk_definition vector = {.name = name, .place = name.text};
    CRK_TRY(CRK_PUSH(parser->syntax->definitions, vector));
    return crk_declare_elements(parser, CRK_ROLE_STATE, range);
}

crk_status crk_parse_declaration(crk_parser *parser) {
    if (crk_parser_accept(parser, "tensors")) {
        return parse_tensors(parser);
    }
    crk_parser_advance(parser);
    do {
        CRK_TRY(parse_vector(parser));
        (void)crk_parser_accept(parser, ",");
    } while (parser->token.kind != CRK_TOKEN_END);
    return CRK_OK;
}
