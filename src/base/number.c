#include "base/number.h"

#include <float.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/ascii.h"
#include "base/decimal.h"

/* Numbers from 1e-4 to below 1e16 are written without an exponent. */
enum { LEAST_PLAIN = -4, GREATEST_PLAIN = 15, MOST_DIGITS = 20 };

static locale_t c_locale;
static pthread_once_t c_locale_once = PTHREAD_ONCE_INIT;

/* The C library hands out a static object for "C", so this neither fails nor needs freeing. */
static void find_c_locale(void) {
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t crk_number_locale(void) {
    (void)pthread_once(&c_locale_once, find_c_locale);
    return c_locale;
}

/* Gives the end of an unsigned decimal whose digits fit in 64 bits, or NULL for any other text. */
static const char *scan_decimal(const char *at, crk_decimal *decimal) {
    enum { LONGEST = 40, MOST_EXPONENT_DIGITS = 3 };
    const char *start = at;
    const char *point = NULL;
    *decimal = (crk_decimal){0};
    for (; crk_is_digit(*at) || (*at == '.' && point == NULL); at++) {
        if (decimal->digits >= UINT64_MAX / 10 || at - start == LONGEST) {
            return NULL;
        }
        point = *at == '.' ? at : point;
        decimal->digits =
            *at == '.' ? decimal->digits : 10 * decimal->digits + (uint64_t)(*at - '0');
    }
    if (at - start == (point != NULL) || *at == 'x' || *at == 'X') {
        return NULL;
    }
    decimal->exponent = point != NULL ? (int)(point + 1 - at) : 0;
    if (*at != 'e' && *at != 'E') {
        return at;
    }
    const bool negative = at[1] == '-';
    start = at + 1 + (negative || at[1] == '+');
    int exponent = 0;
    for (at = start; crk_is_digit(*at) && at - start < MOST_EXPONENT_DIGITS; at++) {
        exponent = 10 * exponent + (*at - '0');
    }
    decimal->exponent += negative ? -exponent : exponent;
    return at > start && !crk_is_digit(*at) ? at : NULL;
}

/* Most numbers in tables are short, and strtod takes several times as long for them. */
double crk_number_parse(const char *text, const char **end) {
    crk_decimal decimal;
    const char *after = scan_decimal(text + (*text == '-' || *text == '+'), &decimal);
    if (after != NULL && abs(decimal.exponent) <= CRK_DECIMAL_MOST_EXPONENT) {
        if (end != NULL) {
            *end = after;
        }
        return *text == '-' ? -crk_decimal_nearest(decimal) : crk_decimal_nearest(decimal);
    }
    char *stop = NULL;
    const double value = strtod_l(text, &stop, crk_number_locale());
    if (end != NULL) {
        *end = stop;
    }
    return value;
}

static char *put(char *out, const char *text, int length) {
    memcpy(out, text, (size_t)length);
    return out + length;
}

/* Writes `value` so that it ends before `end`, and gives its start. */
static char *put_digits_before(char *end, uint64_t value) {
#define DECADE(tens)                                                                               \
    tens "0" tens "1" tens "2" tens "3" tens "4" tens "5" tens "6" tens "7" tens "8" tens "9"
    static const char pairs[] = DECADE("0") DECADE("1") DECADE("2") DECADE("3") DECADE("4")
        DECADE("5") DECADE("6") DECADE("7") DECADE("8") DECADE("9");
#undef DECADE
    for (; value >= 10000; value /= 10000) {
        const size_t four = value % 10000;
        end -= 4;
        memcpy(end, pairs + 2 * (four / 100), 2);
        memcpy(end + 2, pairs + 2 * (four % 100), 2);
    }
    for (; value > 0; value /= 10) {
        *--end = (char)('0' + value % 10);
    }
    return end;
}

static char *put_exponent(char *out, int exponent) {
    const int size = abs(exponent);
    out = put(out, exponent < 0 ? "e-" : "e+", 2);
    if (size >= 100) {
        *out++ = (char)('0' + size / 100);
    }
    *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

static char *put_decimal(char *out, crk_decimal decimal) {
    for (; decimal.digits % 10000 == 0; decimal.digits /= 10000) {
        decimal.exponent += 4;
    }
    for (; decimal.digits % 10 == 0; decimal.digits /= 10) {
        decimal.exponent++;
    }
    char room[MOST_DIGITS];
    const char *digits = put_digits_before(room + MOST_DIGITS, decimal.digits);
    const int count = (int)(room + MOST_DIGITS - digits);
    const int leading = decimal.exponent + count - 1;
    const bool plain = leading >= LEAST_PLAIN && leading <= GREATEST_PLAIN;
    if (plain && leading < 0) {
        return put(put(out, "0.000", 1 - leading), digits, count);
    }
    if (plain && decimal.exponent >= 0) {
        return put(put(out, digits, count), "000000000000000", decimal.exponent);
    }
    const int whole = plain ? leading + 1 : 1;
    out = put(out, digits, whole);
    if (count > whole) {
        out = put(put(out, ".", 1), digits + whole, count - whole);
    }
    return plain ? out : put_exponent(out, leading);
}

/* `magnitude` holds the bits of |value| in its own precision. */
static size_t format(double value, uint64_t magnitude, int fraction_bits, int bias, char *out) {
    char *end = signbit(value) && !isnan(value) ? put(out, "-", 1) : out;
    if (!isfinite(value)) {
        end = put(end, isnan(value) ? "nan" : "inf", 3);
    } else if (magnitude == 0) {
        end = put(end, "0", 1);
    } else {
        end = put_decimal(end, crk_decimal_shortest(magnitude, fraction_bits, bias));
    }
    *end = '\0';
    return (size_t)(end - out);
}

size_t crk_number_format(double value, char out[CRK_NUMBER_BYTES]) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return format(value, bits & INT64_MAX, DBL_MANT_DIG - 1, DBL_MAX_EXP - 1, out);
}

size_t crk_number_format_single(float value, char out[CRK_NUMBER_BYTES]) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return format(value, bits & INT32_MAX, FLT_MANT_DIG - 1, FLT_MAX_EXP - 1, out);
}

crk_shown crk_number_show(double value) {
    crk_shown shown = {{0}};
    (void)crk_number_format(value, shown.text);
    return shown;
}

crk_shown crk_number_round(double value) {
    crk_shown digits = {{0}};
    (void)pthread_once(&c_locale_once, find_c_locale);
    locale_t theirs = uselocale(c_locale);
    (void)snprintf(digits.text, sizeof digits.text, "%.5e", value);
    (void)uselocale(theirs);
    return crk_number_show(crk_number_parse(digits.text, NULL));
}
