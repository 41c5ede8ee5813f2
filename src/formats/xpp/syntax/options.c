#include "formats/xpp/syntax/options.h"

#include "formats/xpp/syntax/bind.h"
#include "formats/xpp/syntax/expression.h"
#include "formats/xpp/syntax/numbering.h"
#include "formats/xpp/syntax/refusals.h"

#include <string.h>

/* XPPAUT's settings for its own solvers, plots and tools. */
static const char *const unused =
    "atol auto axes back band bell big bound but color create delay df ds dtmax dtmin dwcolor eps "
    "forecolor "
    "grads height jac_eps logfile lt maxstor mwcolor nc newt_ nmax nmesh norm npl npr ntst output "
    "parm phi plotfmt poipln poisgn poistop poivar ps_ quiet range rtol runnow sec seed simplot "
    "small smc spc stoch theta tol tor_per tutorial uec umc upc vmaxpts width xh xl xm xnc xp yh "
    "yl ym ync yp zm zp ";

static bool is_unused(crk_word key) {
    for (const char *name = unused; *name != '\0'; name = strchr(name, ' ') + 1) {
        if (crk_word_starts(key, (crk_word){name, (int)strcspn(name, " ")})) {
            return true;
        }
    }
    return false;
}

/* CRK_OPTION_COUNT if the key does not set the times. */
static crk_option find_option(crk_word key) {
    static const struct {
        const char *name;
        crk_option option;
    } options[] = {{"t0", CRK_OPTION_T0},     {"total", CRK_OPTION_TOTAL},
                   {"dt", CRK_OPTION_DT},     {"nout", CRK_OPTION_NOUT},
                   {"njmp", CRK_OPTION_NOUT}, {"trans", CRK_OPTION_TRANS}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        if (crk_word_begins(key, options[i].name) && !is_unused(key)) {
            return options[i].option;
        }
    }
    return CRK_OPTION_COUNT;
}

static crk_status note_other(const crk_parser *parser, crk_word key, crk_word value) {
    if (crk_word_begins(key, "meth")) {
        parser->syntax->method = value;
        return CRK_OK;
    }
    if (crk_word_begins(key, "dll_")) {
        return CRK_FAIL_AT(parser->source, key.text, "'%.*s' " CRK_DLL,
                           CRK_WORD(crk_word_excerpt(key)));
    }
    if (crk_word_begins(key, "fold") || crk_word_begins(key, "poimap")) {
        return crk_source_warn(parser->source, key.text,
                               "the option '%.*s' is not applied: results are whole trajectories, "
                               "neither folded nor cut to a section",
                               CRK_WORD(crk_word_excerpt(key)));
    }
    if (is_unused(key)) {
        return CRK_OK;
    }
    return crk_source_warn(parser->source, key.text,
                           "unknown option '%.*s' is skipped; those in use are t0, total, dt, nout "
                           "and trans",
                           CRK_WORD(crk_word_excerpt(key)));
}

static crk_status parse_option(crk_parser *parser) {
    const crk_word key = crk_token_run(parser->token, ",=");
    if (parser->token.kind != CRK_TOKEN_NAME) {
        return crk_parser_unexpected(parser, "the name of an option");
    }
    crk_parser_skip(parser, key);
    const crk_option option = find_option(key);
    if (option != CRK_OPTION_COUNT) {
        CRK_TRY(crk_parser_check_length(parser, key));
        CRK_TRY(crk_parser_expect(parser, "="));
        CRK_TRY(crk_parse_definition(parser, CRK_ROLE_OPTION, key));
        parser->syntax->options[option] = parser->syntax->definitions.count;
        return CRK_OK;
    }
    crk_word value = {key.text, 0};
    if (crk_parser_accept(parser, "=")) {
        value = crk_token_run(parser->token, ",;=");
        /* In "xp= total=5" the first value is missing, and the second option must not be lost. */
        if (crk_token_is(crk_token_at(value.text + value.length), "=")) {
            return CRK_FAIL_AT(parser->source, key.text,
                               "the option '%.*s' has no value, or no comma after it",
                               CRK_WORD(crk_word_excerpt(key)));
        }
        crk_parser_skip(parser, value);
    }
    return note_other(parser, key, value);
}

crk_status crk_parse_options(crk_parser *parser) {
    while (parser->token.kind != CRK_TOKEN_END) {
        if (!crk_parser_accept(parser, ",")) {
            CRK_TRY(parse_option(parser));
        }
    }
    return CRK_OK;
}

/* Outside an `@` line only whole names count, since `totalmass` is an ordinary quantity. */
static bool is_usual_key(crk_word name) {
    static const char *const keys[] = {
        "t0",     "total", "dt",     "nout",      "njmp", "trans",  "transient", "meth",
        "method", "tol",   "toler",  "tolerance", "atol", "atoler", "rtol",      "dtmin",
        "dtmax",  "bound", "bounds", "maxstor",   "xp",   "yp",     "zp",        "xplot",
        "yplot",  "xlo",   "xhi",    "ylo",       "yhi"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        if (crk_word_is(name, keys[i])) {
            return true;
        }
    }
    return false;
}

crk_status crk_options_explain(crk_token first, crk_status status) {
    if (status == CRK_ERROR_INPUT && is_usual_key(first.word) &&
        crk_token_is(crk_token_after(first), "=")) {
        crk_error_set("%s; if '%.*s' is meant as an option, begin the line with '@'",
                      crk_error_message(), CRK_WORD(first.word));
    }
    return status;
}

static bool is_used(const crk_syntax *syntax, crk_word name) {
    for (size_t i = 0; i < syntax->terms.count; i++) {
        const crk_term *term = &syntax->terms.items[i];
        if ((crk_term_names(term) || term->kind == CRK_TERM_BASE) &&
            crk_word_equals(term->word, name)) {
            return true;
        }
    }
    return false;
}

/* Such as total=s+i+r, which is no option even if nothing uses it. */
static bool varies(const crk_syntax *syntax, const crk_definition *quantity) {
    for (size_t i = quantity->first; i < quantity->end; i++) {
        const crk_term *term = &syntax->terms.items[i];
        const crk_definition *named =
            crk_term_names(term) ? crk_syntax_find(syntax, term->word) : NULL;
        if (term->kind == CRK_TERM_TIME ||
            (named != NULL && crk_family_of(named->role) != CRK_FAMILY_CONSTANTS)) {
            return true;
        }
    }
    return false;
}

static crk_status report_stray(const crk_syntax *syntax, const crk_definition *quantity) {
    const crk_term *value = &syntax->terms.items[quantity->first];
    const crk_word text = crk_word_excerpt(quantity->text);
    if (quantity->end == quantity->first + 1 && value->kind == CRK_TERM_NAME &&
        crk_syntax_find(syntax, value->word) == NULL) {
        return crk_options_explain(
            crk_token_at(quantity->name.text),
            CRK_FAIL_AT(&syntax->source, text.text, "unknown name '%.*s'", CRK_WORD(text)));
    }
    if (find_option(quantity->name) == CRK_OPTION_COUNT) {
        return crk_source_warn(
            &syntax->source, quantity->place,
            "'%.*s' is a fixed quantity that nothing uses, and not an option, which needs '@'; "
            "the method and the tolerances are set by the run, as with --method and --rtol",
            CRK_WORD(quantity->name));
    }
    return crk_source_warn(
        &syntax->source, quantity->place,
        "'%.*s' is a fixed quantity that nothing uses; to set the option, write '@ %.*s=%.*s'",
        CRK_WORD(quantity->name), CRK_WORD(quantity->name), CRK_WORD(text));
}

crk_status crk_options_find_stray(const crk_syntax *syntax) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *quantity = &syntax->definitions.items[i];
        if (quantity->role == CRK_ROLE_FIXED && is_usual_key(quantity->name) &&
            !varies(syntax, quantity) && !is_used(syntax, quantity->name)) {
            CRK_TRY(report_stray(syntax, quantity));
        }
    }
    return CRK_OK;
}
