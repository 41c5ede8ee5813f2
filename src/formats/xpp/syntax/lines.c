#include "formats/xpp/syntax/lines.h"

#include "formats/xpp/syntax/parser.h"

#include "formats/xpp/syntax/array.h"
#include "formats/xpp/syntax/declare.h"
#include "formats/xpp/syntax/options.h"
#include "formats/xpp/syntax/refusals.h"

#include <string.h>

static const char *next_line(const char *at) {
    at = strchrnul(at, '\n');
    return *at == '\n' ? at + 1 : at;
}

static bool is_comment(crk_token first) {
    return first.kind == CRK_TOKEN_END || crk_token_is(first, "\"") ||
           (crk_token_is(first, "%") && !crk_token_is(crk_token_after(first), "["));
}

/* XPPAUT joins the next line to any line with a backslash, even to a comment. That is meant where
 * a continued statement was commented out, and is an accident after "# \alpha". */
static crk_status skip_comment(const crk_source *source, const char *start, const char **next) {
    const crk_token word = crk_token_at(start + (*start == '#' ? 1 : 0));
    if (word.word.text == start + 1 && crk_token_is(word, "include")) {
        const crk_word file = crk_token_run(crk_token_after(word), "");
        if (file.length > 0 && crk_token_at(file.text + file.length).kind == CRK_TOKEN_END) {
            return CRK_FAIL_AT(source, start, "'#include' " CRK_UNSUPPORTED "; paste the file in");
        }
    }
    for (bool continued = true; continued; start = *next) {
        *next = next_line(start);
        const char *backslash = memrchr(start, '\\', (size_t)(*next - start));
        if (backslash == NULL) {
            break;
        }
        continued = backslash[1 + strspn(backslash + 1, " \t")] == '\n';
        const char *following = *next + strspn(*next, " \t");
        if (strchr("\n#\"%", *following) == NULL) {
            CRK_TRY(crk_source_warn(source, following,
                                    continued ? "this line is skipped: the comment above ends in "
                                                "'\\', which continues it"
                                              : "this line is read, but XPPAUT skips it because "
                                                "of the '\\' in the comment above"));
        }
    }
    return CRK_OK;
}

/* Reads the comment or statement that begins at the current token. */
static crk_status parse_line(crk_parser *parser, int32_t j, const char **next) {
    if (is_comment(parser->token)) {
        return skip_comment(parser->source, parser->token.word.text, next);
    }
    CRK_TRY(crk_parse_expanded(parser, j));
    *next = next_line(parser->token.word.text);
    return CRK_OK;
}

/* Reads a block once, up to the line that begins with '%' or to the end of the model. */
static crk_status parse_round(crk_parser *parser, int32_t j, const char **line, int64_t *count) {
    parser->done = false;
    for (; **line != '\0' && !parser->done; ++*count) {
        parser->token = crk_token_at(*line);
        if (crk_token_is(parser->token, "%")) {
            return is_comment(parser->token)
                       ? CRK_OK
                       : CRK_FAIL_AT(parser->source, parser->token.word.text,
                                     "blocks cannot be nested; end the one above with a line '%%'");
        }
        CRK_TRY(parse_line(parser, j, line));
    }
    return CRK_OK;
}

static crk_status parse_block(crk_parser *parser, const char **next) {
    const char *place = parser->token.word.text;
    crk_loop loop = {0, 0, 0};
    crk_parser_advance(parser);
    CRK_TRY(crk_parse_loop(parser, &loop));
    if (parser->token.kind != CRK_TOKEN_END) {
        return crk_parser_unexpected(parser, "the end of the line");
    }
    const char *start = next_line(parser->token.word.text);
    crk_copies *copies = parser->source->copies;
    for (int32_t i = 0; i < loop.count; i++) {
        const size_t before = copies->length;
        int64_t lines = 0;
        *next = start;
        CRK_TRY(parse_round(parser, loop.first + i * loop.step, next, &lines));
        if (i == 0) {
            CRK_TRY(crk_parser_count_lines(parser, place, (lines > 0 ? lines : 1) * loop.count));
        }
        /* Comments take time too, so they count towards the limit. */
        const size_t bytes = (size_t)(*next - start) + 1;
        const size_t copied = copies->length - before;
        const size_t rest = copied < bytes ? bytes - copied : 0;
        CRK_TRY(crk_parser_reserve(parser, place, 1, rest));
        copies->length += rest;
        CRK_TRY(crk_parser_reserve(parser, place, loop.count - 1 - i, bytes));
    }
    return CRK_OK;
}

static bool has_states(const crk_syntax *syntax) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        if (syntax->definitions.items[i].role == CRK_ROLE_STATE) {
            return true;
        }
    }
    return false;
}

crk_status crk_syntax_parse(crk_syntax *syntax) {
    crk_parser parser = {.syntax = syntax, .source = &syntax->source};
    const char *line = syntax->source.text;
    while (*line != '\0' && !parser.done) {
        parser.token = crk_token_at(line);
        CRK_TRY(crk_token_is(parser.token, "%") && !is_comment(parser.token)
                    ? parse_block(&parser, &line)
                    : parse_line(&parser, CRK_NO_INDEX, &line));
    }
    if (crk_word_begins(syntax->method, "d")) {
        return CRK_FAIL_AT(parser.source, syntax->method.text, "'meth=%.*s' " CRK_MAP,
                           CRK_WORD(crk_word_excerpt(syntax->method)));
    }
    if (!has_states(syntax)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the model has no differential equation, such as x'=-x%s",
                        syntax->source.label, parser.done ? ", before 'done'" : "");
    }
    CRK_TRY(crk_declare_names(syntax));
    return crk_options_find_stray(syntax);
}
