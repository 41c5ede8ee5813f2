#include "method/options.h"

#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/suggest.h"
#include "method/tableau/moebius.h"
#include "method/tableau/order.h"
#include "method/value.h"

#define REFUSE(...) CRK_FAIL(CRK_ERROR_INPUT, __VA_ARGS__)

typedef enum Key { GAMMA, WEIGHTS, ORDER, SOLVE, RELAX, OMEGA, WINDOW, SWEEPS, KEY_COUNT } Key;

enum { SEQUENTIAL, COUPLED };
enum { GAUSS_SEIDEL, JACOBI, SOR };

static const struct {
    const char *name;
    int most_values;
    int least, greatest;  /* of a whole number; both 0 for any other value */
    const char *words[4]; /* if the value is one of these */
    const char *choice;
} KEYS[KEY_COUNT] = {
    [GAMMA] = {"gamma", .most_values = CRK_MAX_STAGES},
    [WEIGHTS] = {"weights", .most_values = CRK_MAX_STAGES},
    [ORDER] = {"order", 1, .least = 1, .greatest = CRK_MAX_STAGES},
    [SOLVE] = {"solve", .words = {"sequential", "coupled"}, "sequential or coupled"},
    [RELAX] = {"relax", .words = {"gauss-seidel", "jacobi", "sor"}, "jacobi, gauss-seidel or sor"},
    [OMEGA] = {"omega", .most_values = 1},
    [WINDOW] = {"window", 1, .least = 1, .greatest = 256},
    [SWEEPS] = {"sweeps", 1, .least = 0, .greatest = 1000},
};

typedef struct Option {
    long double values[CRK_MAX_STAGES];
    int count; /* 0 if it was not given */
    int whole; /* the whole number, or the index of the word */
} Option;

static bool is_exactly(const char *text, size_t length, const char *word) {
    return strlen(word) == length && memcmp(text, word, length) == 0;
}

/* KEY_COUNT if there is none. */
static Key key_at(const char *text) {
    Key key = GAMMA;
    while (key < KEY_COUNT && !is_exactly(text, strcspn(text, "=:"), KEYS[key].name)) {
        key++;
    }
    return key;
}

bool crk_options_begin(const char *text) {
    return *text == ':' && key_at(text + 1) < KEY_COUNT && text[1 + strcspn(text + 1, "=:")] == '=';
}

static crk_status refuse_key(const char *text) {
    const size_t length = strcspn(text, "=:");
    crk_suggestion near = crk_suggest_start(text, length);
    for (Key key = GAMMA; key < KEY_COUNT; key++) {
        crk_suggest_consider(&near, KEYS[key].name, strlen(KEYS[key].name));
    }
    if (near.best != NULL) {
        return REFUSE("unknown option '%.*s'; did you mean '%s'?", (int)length, text, near.best);
    }
    return REFUSE("unknown option '%.*s'; an option is :KEY=VALUE, with the key gamma, weights, "
                  "order, solve, relax, omega, window or sweeps",
                  (int)length, text);
}

static crk_status read_word(crk_scanner *scanner, Key key, Option *option) {
    const size_t length = strcspn(scanner->at, ":");
    for (int i = 0; KEYS[key].words[i] != NULL; i++) {
        if (is_exactly(scanner->at, length, KEYS[key].words[i])) {
            scanner->at += length;
            *option = (Option){.count = 1, .whole = i};
            return CRK_OK;
        }
    }
    return REFUSE("%s is %s, not '%.*s'", KEYS[key].name, KEYS[key].choice, (int)length,
                  scanner->at);
}

static crk_status read_numbers(crk_scanner *scanner, Key key, Option *option) {
    const int most = KEYS[key].most_values;
    do {
        if (option->count == most) {
            return REFUSE("%s takes %s%d value%s", KEYS[key].name, most > 1 ? "at most " : "", most,
                          most > 1 ? "s" : "; decimals take a point");
        }
        if (crk_scan_value(scanner, &option->values[option->count++]) != CRK_OK) {
            return REFUSE("%s: %s", KEYS[key].name, crk_error_message());
        }
        crk_scan_blanks(scanner);
    } while (crk_scan_take(scanner, ","));
    if (*scanner->at != ':' && *scanner->at != '\0') {
        (void)crk_scan_expected(scanner, "',' or ':'");
        return REFUSE("%s: %s", KEYS[key].name, crk_error_message());
    }
    const long double value = option->values[0];
    option->whole = (int)value;
    if (KEYS[key].greatest > 0 &&
        (value != option->whole || value < KEYS[key].least || value > KEYS[key].greatest)) {
        return REFUSE("%s is a whole number from %d to %d, not %s", KEYS[key].name, KEYS[key].least,
                      KEYS[key].greatest, crk_number_show((double)value).text);
    }
    return CRK_OK;
}

static crk_status read_options(const char *text, Option *options) {
    crk_scanner scanner = {.at = text};
    while (crk_scan_take(&scanner, ":")) {
        const Key key = key_at(scanner.at);
        if (key == KEY_COUNT) {
            return refuse_key(scanner.at);
        }
        if (options[key].count > 0) {
            return REFUSE("%s is given twice", KEYS[key].name);
        }
        scanner.at += strlen(KEYS[key].name);
        if (!crk_scan_take(&scanner, "=")) {
            return REFUSE("%s needs a value, as in :%s=VALUE", KEYS[key].name, KEYS[key].name);
        }
        CRK_TRY(KEYS[key].choice != NULL ? read_word(&scanner, key, &options[key])
                                         : read_numbers(&scanner, key, &options[key]));
    }
    return CRK_OK;
}

/* Refuses any of the keys from `first` to `last`. */
static crk_status leave_out(const Option *options, Key first, Key last, const char *methods) {
    for (Key key = first; key <= last; key++) {
        if (options[key].count > 0) {
            return REFUSE("%s applies only to %s", KEYS[key].name, methods);
        }
    }
    return CRK_OK;
}

static crk_status shift(const Option *gamma, crk_tableau *tableau) {
    const int stages = tableau->A.size;
    if (gamma->count != 1 && gamma->count != stages) {
        return REFUSE("gamma has %d values; give one, or one for each of the %d stages",
                      gamma->count, stages);
    }
    long double gammas[CRK_MAX_STAGES];
    long double least = INFINITY;
    long double greatest = 0;
    for (int i = 0; i < stages; i++) {
        gammas[i] = gamma->values[gamma->count == 1 ? 0 : i];
        least = fminl(least, gammas[i]);
        greatest = fmaxl(greatest, gammas[i]);
    }
    if (least < 0 || greatest == 0) {
        return REFUSE("gamma must be above 0%s, not %s",
                      gamma->count > 1 ? ", or 0 for only some stages" : "",
                      crk_number_show((double)least).text);
    }
    crk_moebius_shift(tableau, gammas);
    return CRK_OK;
}

static crk_status find_weights(const Option *gamma, int order, Option *weights) {
    if (gamma->count > 1 || gamma->values[0] <= 0) {
        return REFUSE("to find weights for an order, gamma must be one number above 0");
    }
    if (weights->count + order > CRK_MAX_STAGES) {
        return REFUSE("%d weights and %d more for the order exceed the limit of %d stages",
                      weights->count, order, CRK_MAX_STAGES);
    }
    if (!crk_moebius_find_weights(gamma->values[0], weights->count, order, weights->values)) {
        return REFUSE("with gamma = %s the weights for order %d are complex; try a larger gamma or "
                      "a lower order",
                      crk_number_show((double)gamma->values[0]).text, order);
    }
    weights->count += order;
    return CRK_OK;
}

static crk_status make_elementary(const Option *options, crk_method *method) {
    Option weights = options[WEIGHTS];
    const int order = options[ORDER].whole;
    if (options[GAMMA].count == 0 || weights.count + order == 0) {
        return REFUSE("it needs gamma, and weights or an order, as in "
                      "rkm:gamma=0.4:weights=0.3,0.7 or rkm:gamma=0.4:order=3");
    }
    if (order > 0) {
        CRK_TRY(find_weights(&options[GAMMA], order, &weights));
    }
    method->tableau = crk_moebius_elementary(weights.values, weights.count);
    CRK_TRY(shift(&options[GAMMA], &method->tableau));
    crk_order found;
    CRK_TRY(crk_order_find(&method->tableau, NULL, CRK_HOLDS, &found));
    if (found.order < order) {
        crk_method_warn(method, "the order is %d only on x' = Jx, and %d on other models", order,
                        found.order);
    }
    return CRK_OK;
}

static bool is_plain(const crk_method *method) {
    return method->form == CRK_FORM_PLAIN && !method->switches;
}

static crk_status apply_gamma(const Option *options, crk_method *method) {
    if (options[GAMMA].count == 0 || !is_plain(method) ||
        !crk_tableau_is_explicit(&method->tableau)) {
        return leave_out(options, GAMMA, GAMMA, "an explicit tableau, such as heun2, and to rkm");
    }
    crk_order before;
    crk_order after;
    CRK_TRY(crk_order_find(&method->tableau, NULL, CRK_HOLDS, &before));
    CRK_TRY(shift(&options[GAMMA], &method->tableau));
    CRK_TRY(crk_order_find(&method->tableau, NULL, CRK_HOLDS, &after));
    if (after.order < before.order) {
        crk_method_warn(method, "with this gamma the order is %d, not the explicit method's %d",
                        after.order, before.order);
    }
    method->has_embedded = method->has_embedded && method->pair == NULL;
    method->pair = NULL;
    method->summary = "an explicit tableau over a resolvent";
    return CRK_OK;
}

static crk_status apply_solve(const Option *options, crk_method *method) {
    if (!is_plain(method) || !crk_tableau_is_triangular(&method->tableau) ||
        crk_tableau_is_explicit(&method->tableau)) {
        return leave_out(options, SOLVE, SOLVE, "a diagonally implicit method, such as sdirk4");
    }
    method->form = options[SOLVE].whole == COUPLED ? CRK_FORM_COUPLED : CRK_FORM_PLAIN;
    return CRK_OK;
}

static crk_status apply_relaxation(const Option *options, crk_method *method) {
    if (method->form != CRK_FORM_SPLIT) {
        return leave_out(options, RELAX, SWEEPS, "a split method, such as dsrk3");
    }
    const bool has_omega = options[OMEGA].count > 0;
    if (options[RELAX].count > 0 && (options[RELAX].whole == SOR) != has_omega) {
        return REFUSE("%s", has_omega ? "omega applies only to relax=sor"
                                      : "relax=sor needs omega, as in :omega=0.8");
    }
    const double omega = has_omega ? (double)options[OMEGA].values[0] : 1;
    if (omega <= 0 || omega >= 2) {
        return REFUSE("omega must be above 0 and below 2, not %s", crk_number_show(omega).text);
    }
    method->relaxation = (crk_relaxation){
        .jacobi = options[RELAX].whole == JACOBI,
        .omega = omega,
        .window = options[WINDOW].count > 0 ? options[WINDOW].whole : 1,
        .sweeps = options[SWEEPS].whole,
    };
    return CRK_OK;
}

crk_status crk_options_apply(const char *text, crk_method *method) {
    Option options[KEY_COUNT] = {0};
    CRK_TRY(read_options(text, options));
    if (method->tableau.A.size == 0) {
        CRK_TRY(make_elementary(options, method));
    } else {
        CRK_TRY(leave_out(options, WEIGHTS, ORDER, "rkm"));
        CRK_TRY(apply_gamma(options, method));
    }
    CRK_TRY(apply_solve(options, method));
    return apply_relaxation(options, method);
}
