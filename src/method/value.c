#include "method/value.h"

#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/suggest.h"

enum { DEEPEST = 32 };

static const long double LARGEST = 1e6L;

static const struct {
    const char *name;
    long double (*of)(long double);
} FUNCTIONS[] = {{"sqrt", sqrtl}, {"cbrt", cbrtl}, {"sin", sinl}, {"cos", cosl}};

enum { FUNCTION_COUNT = sizeof FUNCTIONS / sizeof *FUNCTIONS };

/* The power of ten after a number's digits, 0 if there is none. Fortran writes it with a d. */
static int read_exponent(crk_scanner *scanner) {
    const char *at = scanner->at;
    if ((*at | ' ') != 'e' && (*at | ' ') != 'd') {
        return 0;
    }
    const bool negative = *++at == '-';
    at += negative || *at == '+';
    int exponent = 0;
    for (; crk_is_digit(*at); scanner->at = ++at) {
        exponent = exponent < 100000 ? 10 * exponent + (*at - '0') : exponent;
    }
    return negative ? -exponent : exponent;
}

/* Not strtod, which would round to a double. */
static long double read_decimal(crk_scanner *scanner) {
    enum { ROUNDED_PLACES = 4 };
    long double digits = 0;
    int exponent = 0;
    bool point = false;
    for (; crk_is_digit(*scanner->at) || (*scanner->at == '.' && !point); scanner->at++) {
        if (*scanner->at == '.') {
            point = true;
        } else if (digits < 1e40L) {
            digits = 10 * digits + (*scanner->at - '0');
            exponent -= point;
        } else {
            exponent += !point;
        }
    }
    exponent += read_exponent(scanner);
    const long double scale = powl(10, fabsl((long double)exponent));
    scanner->rounding += point && exponent <= -ROUNDED_PLACES ? 0.5L / scale : 0;
    return digits == 0 ? 0 : exponent < 0 ? digits / scale : digits * scale;
}

static const crk_constant *find_constant(const crk_scanner *scanner, size_t length) {
    for (int i = 0; i < scanner->constant_count; i++) {
        const crk_constant *constant = &scanner->constants[i];
        if (constant->length == length && memcmp(constant->name, scanner->at, length) == 0) {
            return constant;
        }
    }
    return NULL;
}

bool crk_scan_knows(const crk_scanner *scanner) {
    return find_constant(scanner, crk_scan_name(scanner)) != NULL;
}

static crk_status refuse_name(const crk_scanner *scanner, size_t length) {
    crk_suggestion near = crk_suggest_start(scanner->at, length);
    for (int i = 0; i < FUNCTION_COUNT; i++) {
        crk_suggest_consider(&near, FUNCTIONS[i].name, strlen(FUNCTIONS[i].name));
    }
    for (int i = 0; i < scanner->constant_count; i++) {
        crk_suggest_consider(&near, scanner->constants[i].name, scanner->constants[i].length);
    }
    if (near.best != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "unknown name '%.*s'; did you mean '%.*s'?",
                        crk_scan_shown(length), scanner->at, crk_scan_shown(near.best_length),
                        near.best);
    }
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "unknown name '%.*s'; a value is a number such as 0.25, 1/3 or (3-sqrt(3))/6",
                    crk_scan_shown(length), scanner->at);
}

static crk_status read_sum(crk_scanner *scanner, bool enclosed, long double *value);

static crk_status read_enclosed(crk_scanner *scanner, long double *value) {
    crk_scan_blanks(scanner);
    if (!crk_scan_take(scanner, "(")) {
        return crk_scan_expected(scanner, "'('");
    }
    CRK_TRY(read_sum(scanner, true, value));
    crk_scan_blanks(scanner);
    return crk_scan_take(scanner, ")") ? CRK_OK : crk_scan_expected(scanner, "')'");
}

static crk_status read_operand(crk_scanner *scanner, long double *value) {
    if (crk_is_digit(scanner->at[scanner->at[0] == '.'])) {
        *value = read_decimal(scanner);
        return CRK_OK;
    }
    if (*scanner->at == '(') {
        return read_enclosed(scanner, value);
    }
    for (int i = 0; i < FUNCTION_COUNT; i++) {
        if (crk_scan_word(scanner, FUNCTIONS[i].name)) {
            CRK_TRY(read_enclosed(scanner, value));
            *value = FUNCTIONS[i].of(*value);
            return CRK_OK;
        }
    }
    if (crk_scan_word(scanner, "pi")) {
        *value = acosl(-1);
        return CRK_OK;
    }
    const size_t length = crk_scan_name(scanner);
    const crk_constant *constant = find_constant(scanner, length);
    if (constant == NULL) {
        return length > 0 ? refuse_name(scanner, length) : crk_scan_expected(scanner, "a number");
    }
    scanner->at += length;
    *value = constant->value;
    return CRK_OK;
}

/* Moves past blanks and one of the operators, and gives it. Else stays, and gives NUL. */
static char take_operator(crk_scanner *scanner, const char *operators) {
    const char *start = scanner->at;
    crk_scan_blanks(scanner);
    if (*scanner->at != '\0' && strchr(operators, *scanner->at) != NULL) {
        return *scanner->at++;
    }
    scanner->at = start;
    return '\0';
}

static crk_status read_factor(crk_scanner *scanner, long double *value) {
    if (++scanner->depth > DEEPEST) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the value is nested more than %d deep", DEEPEST);
    }
    const char sign = take_operator(scanner, "+-");
    crk_scan_blanks(scanner);
    if (crk_scan_take(scanner, "√")) {
        CRK_TRY(read_factor(scanner, value));
        *value = sqrtl(*value);
    } else {
        CRK_TRY(read_operand(scanner, value));
    }
    if (take_operator(scanner, "^") != '\0') {
        long double power = 0;
        CRK_TRY(read_factor(scanner, &power));
        *value = isfinite(*value + power) ? powl(*value, power) : NAN;
    }
    *value = sign == '-' ? -*value : *value;
    scanner->depth--;
    return CRK_OK;
}

static crk_status read_product(crk_scanner *scanner, long double *value) {
    CRK_TRY(read_factor(scanner, value));
    for (char sign; (sign = take_operator(scanner, "*/")) != '\0';) {
        long double factor = 0;
        CRK_TRY(read_factor(scanner, &factor));
        *value = sign == '*' ? *value * factor : factor != 0 ? *value / factor : NAN;
    }
    return CRK_OK;
}

static crk_status read_sum(crk_scanner *scanner, bool enclosed, long double *value) {
    CRK_TRY(read_product(scanner, value));
    for (;;) {
        const char *end = scanner->at;
        const char sign = take_operator(scanner, "+-");
        const bool apart = sign != '\0' && !enclosed && crk_is_blank(*end);
        if (sign == '\0' || (apart && !crk_is_blank(*scanner->at))) {
            scanner->at = end;
            return CRK_OK;
        }
        scanner->loose_minus = apart && sign == '-' ? scanner->at - 1 : scanner->loose_minus;
        long double term = 0;
        CRK_TRY(read_product(scanner, &term));
        *value += sign == '+' ? term : -term;
    }
}

static crk_status read_checked(crk_scanner *scanner, bool enclosed, long double *value) {
    crk_scan_blanks(scanner);
    const char *start = scanner->at;
    scanner->depth = 0;
    scanner->loose_minus = NULL;
    CRK_TRY(read_sum(scanner, enclosed, value));
    const size_t length = (size_t)(scanner->at - start);
    if (strspn(start, "0123456789./+- \t") < length) {
        scanner->loose_minus = NULL;
    }
    if (fabsl(*value) <= LARGEST) {
        /* What a double cannot hold would be 0 in a kernel. Neither is there a use for -0. */
        *value = (double)*value == 0 ? 0 : *value;
        return CRK_OK;
    }
    scanner->at = start;
    if (isnan(*value)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%.*s' has no value: it divides by 0 or takes a root of a negative number",
                        crk_scan_shown(length), start);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "'%.*s' is larger than the limit of %s",
                    crk_scan_shown(length), start, crk_number_show((double)LARGEST).text);
}

crk_status crk_scan_value(crk_scanner *scanner, long double *value) {
    return read_checked(scanner, false, value);
}

static bool is_reserved(crk_scanner *scanner) {
    const char *start = scanner->at;
    bool reserved = crk_scan_word(scanner, "pi");
    for (int i = 0; i < FUNCTION_COUNT; i++) {
        reserved = reserved || crk_scan_word(scanner, FUNCTIONS[i].name);
    }
    scanner->at = start;
    return reserved;
}

crk_status crk_scan_constant(crk_scanner *scanner) {
    crk_constant constant = {.name = scanner->at, .length = crk_scan_name(scanner)};
    if (is_reserved(scanner) || crk_scan_knows(scanner)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%.*s' has a meaning already; choose another name",
                        crk_scan_shown(constant.length), constant.name);
    }
    if (scanner->constant_count == CRK_MAX_CONSTANTS) {
        return CRK_FAIL(CRK_ERROR_INPUT, "there are more constants than the limit of %d",
                        CRK_MAX_CONSTANTS);
    }
    scanner->at += constant.length;
    if (take_operator(scanner, "=") == '\0') {
        return crk_scan_expected(scanner, "'='");
    }
    CRK_TRY(read_checked(scanner, true, &constant.value));
    scanner->constants[scanner->constant_count++] = constant;
    return CRK_OK;
}
