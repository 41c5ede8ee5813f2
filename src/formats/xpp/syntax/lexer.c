#include "formats/xpp/syntax/lexer.h"

#include "base/ascii.h"
#include "base/number.h"

#include <string.h>

static bool is_letter(char c) {
    return crk_is_letter(c) || c == '_';
}

static const char *skip_digits(const char *at) {
    while (crk_is_digit(*at)) {
        at++;
    }
    return at;
}

/* Text copied from a web page or a paper has no-break spaces, and DOS ends files with ^Z. */
static const char *skip_spaces(const char *at) {
    for (;;) {
        at += strspn(at, " \t\f\v\x1A");
        if (strncmp(at, "\xC2\xA0", 2) != 0) {
            return at;
        }
        at += 2;
    }
}

/* Skips spaces, and each backslash that is the last thing on its line but for a comment. */
static const char *skip_blanks(const char *at) {
    for (at = skip_spaces(at); *at == '\\'; at = skip_spaces(at)) {
        const char *rest = skip_spaces(at + (at[1] == '\\' ? 2 : 1));
        if (*rest != '\n' && *rest != '#' && *rest != '\0') {
            break;
        }
        at = strchrnul(rest, '\n');
        at += *at == '\n' ? 1 : 0;
    }
    return at;
}

static const char *number_end(const char *at) {
    at = skip_digits(at);
    if (*at == '.') {
        at = skip_digits(at + 1);
    }
    if (*at == 'e' || *at == 'E') {
        const char *exponent = at + (at[1] == '+' || at[1] == '-' ? 2 : 1);
        if (crk_is_digit(*exponent)) {
            return skip_digits(exponent);
        }
    }
    return at;
}

static const char *symbol_end(const char *at) {
    static const char *const pairs[] = {"**", "<=", ">=", "==", "!=", "&&", "||"};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        if (at[0] == pairs[i][0] && at[1] == pairs[i][1]) {
            return at + 2;
        }
    }
    const char *end = at + 1;
    while (((unsigned char)*end & 0xC0) == 0x80) {
        end++;
    }
    return end;
}

crk_token crk_token_at(const char *at) {
    at = skip_blanks(at);
    crk_token_kind kind = CRK_TOKEN_SYMBOL;
    const char *end = at;
    if (*at == '\0' || *at == '\n' || *at == '#') {
        kind = CRK_TOKEN_END;
    } else if (is_letter(*at)) {
        kind = CRK_TOKEN_NAME;
        while (is_letter(*end) || crk_is_digit(*end)) {
            end++;
        }
    } else if (crk_is_digit(*at) || (*at == '.' && crk_is_digit(at[1]))) {
        kind = CRK_TOKEN_NUMBER;
        end = number_end(at);
    } else {
        end = symbol_end(at);
    }
    return (crk_token){kind, {at, (int)(end - at)}};
}

crk_token crk_token_after(crk_token token) {
    return crk_token_at(token.word.text + token.word.length);
}

bool crk_token_is(crk_token token, const char *spelling) {
    return crk_word_is(token.word, spelling);
}

double crk_token_number(crk_token token) {
    const char *end = NULL;
    return crk_number_parse(token.word.text, &end);
}

crk_word crk_token_run(crk_token token, const char *stops) {
    const char *start = token.word.text;
    const char *end = start;
    while (token.kind != CRK_TOKEN_END && token.word.text == end && strchr(stops, *end) == NULL) {
        end += token.word.length;
        token = crk_token_after(token);
    }
    return (crk_word){start, (int)(end - start)};
}
