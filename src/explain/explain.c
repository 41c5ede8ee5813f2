#include "contrakt/explain.h"

#include <string.h>

#include "explain/not_finite.h"
#include "explain/warnings.h"

static crk_status explain(const crk_replay *replay, crk_warning warning, crk_text *text) {
    if (warning == 0 && replay->outcome != CRK_OUTCOME_NOT_FINITE) {
        return CRK_OK;
    }
    crk_interpreter interpreter;
    crk_status status =
        crk_interpreter_start(&interpreter, replay->solver->model, replay->solver->precision);
    if (status == CRK_OK && warning == 0) {
        status = crk_explain_failure(replay, &interpreter, text);
    } else if (status == CRK_OK && warning == CRK_WARNING_OUTPUT_NOT_FINITE) {
        status = crk_explain_output(replay, &interpreter, text);
    } else if (status == CRK_OK) {
        crk_explain_warning(replay, &interpreter, warning, text);
    }
    crk_interpreter_free(&interpreter);
    return status == CRK_OK ? crk_text_status(text) : status;
}

/* Never cuts within a character. */
static void copy_to_fit(const crk_text *whole, char *text, size_t capacity) {
    const char *bytes = crk_text_string(whole);
    size_t length = whole->length < capacity ? whole->length : capacity - 1;
    while (length > 0 && ((unsigned char)bytes[length] & 0xC0) == 0x80) {
        length--;
    }
    memcpy(text, bytes, length);
    text[length] = '\0';
}

crk_status crk_solver_explain(crk_solver *solver, const crk_members *members,
                              const crk_run_options *run, size_t member, crk_warning warning,
                              char *text, size_t capacity) {
    if (solver == NULL || text == NULL || capacity == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: needs a solver, and room for a text", __func__);
    }
    text[0] = '\0';
    if (warning != 0 && crk_warning_name(warning) == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_warning; ask for one at a time",
                        (int)warning);
    }
    crk_replay replay;
    crk_text whole = {0};
    crk_status status = crk_replay_run(solver, members, run, member, &replay);
    if (status == CRK_OK) {
        status = explain(&replay, warning, &whole);
    }
    if (status == CRK_OK) {
        copy_to_fit(&whole, text, capacity);
    }
    crk_text_free(&whole);
    crk_replay_free(&replay);
    return status;
}
