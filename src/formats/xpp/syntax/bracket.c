#include "formats/xpp/syntax/bracket.h"

#include <string.h>

typedef struct cursor {
    const char *at;
    bool loose;
    bool huge;
} cursor;

static bool take(cursor *c, const char *spelling) {
    const size_t blanks = strspn(c->at, " \t");
    if (strncmp(c->at + blanks, spelling, strlen(spelling)) != 0) {
        return false;
    }
    c->at += blanks + strlen(spelling);
    c->loose = c->loose || blanks > 0;
    return true;
}

static bool take_digits(cursor *c, int32_t *number) {
    enum { MOST_DIGITS = 9 };
    (void)take(c, "");
    const size_t digits = strspn(c->at, "0123456789");
    *number = 0;
    for (size_t i = 0; i < digits && i < MOST_DIGITS; i++) {
        *number = 10 * *number + (c->at[i] - '0');
    }
    c->at += digits;
    c->huge = c->huge || digits > MOST_DIGITS;
    return digits > 0;
}

static bool take_signed(cursor *c, int32_t *number) {
    const bool negative = take(c, "-");
    const bool found = take_digits(c, number);
    *number = negative ? -*number : *number;
    return found;
}

/* After the j. */
static bool take_arithmetic(cursor *c, crk_bracket *bracket) {
    bracket->factor = 1;
    if (take(c, "*")) {
        return take_digits(c, &bracket->factor);
    }
    if (take(c, "+")) {
        return take_digits(c, &bracket->first);
    }
    return c->at[strspn(c->at, " \t")] != '-' || take_signed(c, &bracket->first);
}

static crk_bracket_kind take_contents(cursor *c, crk_bracket *bracket) {
    const bool capital = take(c, "J");
    if (capital || take(c, "j")) {
        c->loose = c->loose || capital;
        return take_arithmetic(c, bracket) ? CRK_BRACKET_INDEX : CRK_BRACKET_OTHER;
    }
    if (!take_signed(c, &bracket->first)) {
        return CRK_BRACKET_OTHER;
    }
    if (take(c, "..")) {
        return take_signed(c, &bracket->last) ? CRK_BRACKET_RANGE : CRK_BRACKET_OTHER;
    }
    return bracket->first >= 0 ? CRK_BRACKET_CONSTANT : CRK_BRACKET_OTHER;
}

static crk_bracket read_bracket(const char *open) {
    cursor c = {open + 1, false, false};
    crk_bracket bracket = {0};
    bracket.kind = take_contents(&c, &bracket);
    if (bracket.kind == CRK_BRACKET_OTHER || !take(&c, "]")) {
        const size_t length = strcspn(open + 1, "jJ[]#\n");
        const char stop = open[1 + length];
        bracket.kind = stop == 'j' || stop == 'J'                  ? CRK_BRACKET_BAD_INDEX
                       : memmem(open + 1, length, "..", 2) != NULL ? CRK_BRACKET_BAD_RANGE
                                                                   : CRK_BRACKET_OTHER;
        c.at = open + 1;
    } else if (c.huge) {
        bracket.kind = CRK_BRACKET_HUGE;
    }
    bracket.text = (crk_word){open, (int)(c.at - open)};
    bracket.loose = c.loose;
    return bracket;
}

bool crk_bracket_next(crk_token *token, crk_bracket *bracket, bool *assigns) {
    for (bool attached = false; token->kind != CRK_TOKEN_END;) {
        const char *at = token->word.text;
        if (*at == '[') {
            *bracket = read_bracket(at);
            bracket->attached = attached;
            *token = crk_token_at(at + bracket->text.length);
            return true;
        }
        attached = token->kind == CRK_TOKEN_NAME || *at == ')';
        *assigns = *assigns || crk_token_is(*token, "=");
        const char *close = *at == '"' ? at + 1 + strcspn(at + 1, "\"\n") : at;
        *token = *close == '"' ? crk_token_at(close + 1) : crk_token_after(*token);
    }
    return false;
}
