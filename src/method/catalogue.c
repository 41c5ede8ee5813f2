#include "method/catalogue.h"

#include <string.h>

#include "base/error.h"
#include "base/suggest.h"
#include "method/foreign.h"
#include "method/options.h"
#include "method/tableau/families.h"
#include "method/tableau_file.h"

struct crk_listed {
    const char *name;
    const char *summary;
    const char *file;  /* the text of a tableau file */
    const char *gamma; /* as an option to that */
    const crk_pair *pair;
    crk_family family;
    int stages; /* in that family; 0 if it is in none */
    bool rational;
};

#define HEUN2 "0 |\n 1 | 1\n | 1/2 1/2\n"
#define SSP3 "0 |\n 1 | 1\n 1/2 | 1/4 1/4\n | 1/6 1/6 2/3\n"
#define KUTTA3 "0 |\n 1/2 | 1/2\n 1 | -1 2\n | 1/6 2/3 1/6\n"

#define GAUSS(order, count)                                                                        \
    { "gauss" #order, "Gauss", .family = CRK_GAUSS, .stages = (count) }
#define RADAU(order, count)                                                                        \
    { "radau" #order, "Radau IIA", .family = CRK_RADAU_IIA, .stages = (count) }
#define RADAU_IA(order, count)                                                                     \
    { "radauia" #order, "Radau IA", .family = CRK_RADAU_IA, .stages = (count) }
#define LOBATTO(order, count)                                                                      \
    { "lobatto" #order, "Lobatto IIIC", .family = CRK_LOBATTO_IIIC, .stages = (count) }

/* clang-format off */
static const crk_listed CATALOGUE[] = {
    RADAU(1, 1), RADAU(3, 2), RADAU(5, 3), RADAU(7, 4), RADAU(9, 5), RADAU(11, 6), RADAU(13, 7),
    GAUSS(2, 1), GAUSS(4, 2), GAUSS(6, 3), GAUSS(8, 4), GAUSS(10, 5), GAUSS(12, 6), GAUSS(14, 7),
    RADAU_IA(1, 1), RADAU_IA(3, 2), RADAU_IA(5, 3), RADAU_IA(7, 4), RADAU_IA(9, 5),
    RADAU_IA(11, 6), RADAU_IA(13, 7),
    LOBATTO(2, 2), LOBATTO(4, 3), LOBATTO(6, 4), LOBATTO(8, 5), LOBATTO(10, 6), LOBATTO(12, 7),
    {"backward-euler", "backward Euler, the same as radau1", .family = CRK_RADAU_IIA, .stages = 1},
    {"midpoint", "the implicit midpoint rule, the same as gauss2", .family = CRK_GAUSS, .stages = 1},

    {"euler", "forward Euler", .file = "0 |\n | 1"},
    {"heun2", "Heun's method of two stages", .file = HEUN2},
    {"heun3", "Heun's method of three stages",
     .file = "0 |\n 1/3 | 1/3\n 2/3 | 0 2/3\n | 1/4 0 3/4"},
    {"ssp3", "Shu and Osher's strong-stability-preserving method", .file = SSP3},
    {"kutta3", "Kutta's method", .file = KUTTA3},
    {"rk4", "the classical Runge-Kutta method",
     .file = "0 |\n 1/2 | 1/2\n 1/2 | 0 1/2\n 1 | 0 0 1\n | 1/6 1/3 1/3 1/6"},
    {"dopri5", "Dormand and Prince's pair", .pair = &crk_dopri5},
    {"tsit5", "Tsitouras's pair", .pair = &crk_tsit5},
    {"dopri8", "Dormand and Prince's pair, known as DOP853", .pair = &crk_dopri8},
    {"auto", "tsit5, then radau5 once a member turns stiff",
     .pair = &crk_tsit5, .family = CRK_RADAU_IIA, .stages = 3},

    {"sdirk2", "Alexander's SDIRK method", .gamma = ":gamma=1-sqrt(1/2)",
     .file = "|\n | sqrt(1/2)\n | sqrt(1/2) 1-sqrt(1/2)"},
    /* Solving Ordinary Differential Equations II, table IV.6.5. */
    {"sdirk4", "Hairer and Wanner's SDIRK method", .gamma = ":gamma=1/4",
     .file = "|\n"
             "| 1/2\n"
             "| 17/50     -1/25\n"
             "| 371/1360  -137/2720  15/544\n"
             "| 25/24     -49/48     125/16  -85/12\n"
             "| 25/24     -49/48     125/16  -85/12  1/4\n"
             "| 59/48     -17/96     225/32  -85/12  0"},

    /* Bellen, Jackiewicz and Zennaro, section 6. For ssp3 the last two polynomials of (6.2) change
     * places, so that they end at its weights. */
    {"dsrk2", "maximum-norm contractive at any step",
     .file = "0 | 1/2 -1/2\n 1 | 1/2 1/2\n | 1/2 1/2\n split\n theta | 1/2 1/2"},
    {"dsrk3", "maximum-norm contractive at any step",
     .file = "0 | 5/2 -2 -1/2\n 1/2 | -1 2 -1/2\n 1 | 1/6 2/3 1/6\n | 1/6 2/3 1/6\n"
             "split\n theta | 1 0 0\n theta^2 | -5/6 2/3 1/6"},
    {"split-heun2", "heun2 in split form", .file = HEUN2 "split\n theta | 1/2 1/2"},
    {"split-ssp3", "ssp3 in split form",
     .file = SSP3 "split\n theta | 1 0 0\n theta^2 | -5/6 1/6 2/3"},
    {"split-kutta3", "kutta3 in split form",
     .file = KUTTA3 "split\n theta | 11/12 1/6 -1/12\n theta^2 | -3/4 1/2 1/4"},

    {"rational1", "Sottas's example of what not to use on stiff systems",
     .file = "0 |\n 1 | 1\n | 1 0", .rational = true},

    /* Last, since it is not a method without its options. */
    {"rkm", .summary = "an elementary Runge-Kutta-Moebius method"},
};
/* clang-format on */

enum { LISTED = sizeof CATALOGUE / sizeof *CATALOGUE };

const char *crk_method_name(size_t index) {
    return index < LISTED - 1 ? CATALOGUE[index].name : NULL;
}

const crk_listed *crk_catalogue_find(const char *name, size_t length) {
    for (const crk_listed *listed = CATALOGUE; listed < CATALOGUE + LISTED; listed++) {
        if (strlen(listed->name) == length && memcmp(listed->name, name, length) == 0) {
            return listed;
        }
    }
    return NULL;
}

static void take_pair(const crk_pair *pair, crk_method *method) {
    method->tableau = crk_pair_tableau(pair);
    for (int i = 0; i < pair->stages; i++) {
        method->embedded[i] = method->tableau.b[i] - pair->error[i];
    }
    method->has_embedded = true;
}

static crk_status take_file(const crk_listed *listed, crk_method *method) {
    crk_text text = {0};
    crk_text_add(&text, listed->file);
    const crk_status status = crk_tableau_parse(&text, listed->name, method);
    crk_text_free(&text);
    return status == CRK_OK && listed->gamma != NULL ? crk_options_apply(listed->gamma, method)
                                                     : status;
}

crk_status crk_catalogue_make(const crk_listed *listed, crk_method *method) {
    if (listed->stages > 0) {
        method->tableau = crk_family_tableau(listed->family, listed->stages);
    } else if (listed->pair != NULL) {
        take_pair(listed->pair, method);
    } else if (listed->file != NULL) {
        CRK_TRY(take_file(listed, method));
    }
    method->summary = listed->summary;
    method->pair = listed->pair;
    method->switches = listed->pair != NULL && listed->stages > 0;
    method->form = listed->rational ? CRK_FORM_RATIONAL : method->form;
    return CRK_OK;
}

/* The length of a name without the order at its end. */
static size_t stem_length(const char *name, size_t length) {
    while (length > 0 && name[length - 1] >= '0' && name[length - 1] <= '9') {
        length--;
    }
    return length;
}

static crk_status refuse_foreign(const char *name, size_t length,
                                 const crk_foreign_method *foreign) {
    if (foreign->purpose == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "unknown method '%.*s'; did you mean '%s'? That is its name here",
                        (int)length, name, foreign->ours);
    }
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "unknown method '%.*s'; contrakt does not have it, and has '%s' for %s",
                    (int)length, name, foreign->ours, foreign->purpose);
}

crk_status crk_catalogue_refuse(const char *name, size_t length) {
    const crk_foreign_method *foreign = crk_foreign_method_find(name, length);
    if (foreign != NULL) {
        return refuse_foreign(name, length, foreign);
    }
    const size_t stem = stem_length(name, length);
    crk_suggestion near = crk_suggest_start(name, length);
    crk_text orders = {0};
    for (const crk_listed *listed = CATALOGUE; listed < CATALOGUE + LISTED; listed++) {
        const size_t listed_length = strlen(listed->name);
        crk_suggest_consider(&near, listed->name, listed_length);
        if (stem_length(listed->name, listed_length) == stem &&
            memcmp(listed->name, name, stem) == 0) {
            crk_text_format(&orders, "%s'%s'", orders.length > 0 ? ", " : "", listed->name);
        }
    }
    if (orders.length == 0 && near.best != NULL) {
        crk_text_format(&orders, "'%s'", near.best);
    }
    if (orders.length > 0) {
        crk_error_set("unknown method '%.*s'; did you mean %s%s?", (int)length, name,
                      strchr(orders.bytes, ',') != NULL ? "one of " : "", orders.bytes);
    } else {
        crk_error_set("unknown method '%.*s', and no file has that name; 'contrakt method' lists "
                      "the methods",
                      (int)length, name);
    }
    crk_text_free(&orders);
    return CRK_ERROR_INPUT;
}
