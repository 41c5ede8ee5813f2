/* Making a model from its parts, without text. */
#ifndef CONTRAKT_BUILDER_H
#define CONTRAKT_BUILDER_H

#include "model.h"

CRK_BEGIN_DECLARATIONS

/* An unfinished model, for one thread at a time. It copies all strings and arrays. After a call has
 * failed, every later one fails with the same status and message, so it is enough to check
 * crk_build_finish.
 *
 * An *expression* is a positive number that stands for a scalar or a vector in the builder that
 * gave it; a failed call gives 0. Where a vector is needed, a scalar stands for every element.
 *
 * A *name* has letters, digits and '_', does not start with a digit, and is not "t". The names of
 * states, parameters and outputs must differ in more than case. With a `width` of 0 a name is that
 * of a scalar, and otherwise of a vector with the elements NAME0, NAME1 and so on. */
typedef struct crk_model_builder crk_model_builder;

/* `label` stands for the file name in messages about the model's runs; NULL gives "model". */
CRK_API crk_status crk_build_start(const char *label, crk_model_builder **builder);

/* Checks the model, differentiates it and hands it to the caller. The builder can then only be
 * freed. */
CRK_API crk_status crk_build_finish(crk_model_builder *builder, crk_model **model);

CRK_API void crk_build_free(crk_model_builder *builder);

/* Adds a CRK_STATE with its initial value, or a CRK_PARAMETER with its default. `values` has a
 * finite number for each element; NULL gives zeros. */
CRK_API crk_status crk_build_variable(crk_model_builder *builder, crk_kind kind, const char *name,
                                      size_t width, const double *values, int32_t *expression);

/* A number that is compiled into the kernel. */
CRK_API crk_status crk_build_number(crk_model_builder *builder, double value, int32_t *expression);

/* Finite weights, which are run-time data: a vector [rows] if `columns` is 0, and otherwise a
 * matrix [rows][columns], which only "matvec" takes. `name` is any string. */
CRK_API crk_status crk_build_tensor(crk_model_builder *builder, const char *name, size_t rows,
                                    size_t columns, const double *values, int32_t *expression);

/* Applies an operation to `operands` [count]. These work element by element, as in model text:
 *
 *     + - * / ^ < <= > >= == != & |    of two operands; "-" also of one
 *     if                               of a condition, the value if it is not 0, and the other
 *     exp, max, heav, relu, ...        the built-in functions
 *
 * "t" has no operands and is the time, "concat" joins its operands into one vector, and "matvec"
 * multiplies a matrix and a vector. A product or a quotient gets its limit at a removable 0/0. */
CRK_API crk_status crk_build_apply(crk_model_builder *builder, const char *operation, size_t count,
                                   const int32_t *operands, int32_t *expression);

/* `count` elements of a vector, from number `first`. One element is a scalar. */
CRK_API crk_status crk_build_slice(crk_model_builder *builder, int32_t vector, size_t first,
                                   size_t count, int32_t *expression);

/* Gives a state, a vector of states or a slice of one its rate. Each state needs exactly one. */
CRK_API crk_status crk_build_rate(crk_model_builder *builder, int32_t state, int32_t rate);

/* Replaces an initial value or a parameter's default with a formula of numbers and parameters,
 * which follows them from member to member. */
CRK_API crk_status crk_build_default(crk_model_builder *builder, int32_t variable, int32_t formula);

/* Adds an aux output. */
CRK_API crk_status crk_build_output(crk_model_builder *builder, const char *name, size_t width,
                                    int32_t value);

/* Adds an event that fires where the scalar `condition` rises through 0 (`direction` 1), falls
 * through it (-1) or is exactly 0 (0). The states and parameters `targets` [count] then take
 * `values` [count], all computed before any is assigned, and the member ends if `stops`.
 * `description` stands for the condition in messages and in crk_model_event. */
CRK_API crk_status crk_build_event(crk_model_builder *builder, const char *description,
                                   int32_t condition, int direction, size_t count,
                                   const int32_t *targets, const int32_t *values, bool stops);

/* Sets what crk_model_span gives, which is otherwise 0, 20 and 0.05. */
CRK_API crk_status crk_build_span(crk_model_builder *builder, double t0, double t1, double spacing);

CRK_END_DECLARATIONS

#endif
