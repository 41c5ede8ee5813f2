/* Models: the equations. */
#ifndef CONTRAKT_MODEL_H
#define CONTRAKT_MODEL_H

#include "base.h"

CRK_BEGIN_DECLARATIONS

/* Parsed equations. A model never changes after it is made. */
typedef struct crk_model crk_model;

typedef enum crk_kind { CRK_STATE = 0, CRK_PARAMETER = 1, CRK_AUX = 2 } crk_kind;

/* Reads a model file, and the weights that it names, from a path relative to its own. */
CRK_API crk_status crk_model_load(const char *path, crk_model **model);

/* Parses model text, which is copied. `label` stands for the file name in messages; NULL gives
 * "model". The path of its weights is relative to the current folder. */
CRK_API crk_status crk_model_parse(const char *text, const char *label, crk_model **model);

CRK_API void crk_model_free(crk_model *model);

/* How many states, parameters or aux outputs there are. Each kind is in the order of the text. */
CRK_API size_t crk_model_count(const crk_model *model, crk_kind kind);

/* A name as the model spells it, or NULL past the end. An aux name that would collide with another
 * result column has a suffix. */
CRK_API const char *crk_model_name(const crk_model *model, crk_kind kind, size_t index);

/* A state's initial value or a parameter's default. NaN for an aux output or past the end. */
CRK_API double crk_model_value(const crk_model *model, crk_kind kind, size_t index);

/* Looks up a parameter ("k1") or a state ("x" or "x(0)"), ignoring case. The message of a failure
 * suggests the nearest name. */
CRK_API crk_status crk_model_find(const crk_model *model, const char *name, crk_kind *kind,
                                  size_t *index);

/* The name of the declared vector whose first element is number `first` of its kind, or NULL if
 * there is none. Its `count` elements are consecutive. `count` may be NULL. */
CRK_API const char *crk_model_vector(const crk_model *model, crk_kind kind, size_t first,
                                     size_t *count);

/* The name of tensor number `index` among those that the model reads, or NULL past the last one.
 * `columns` is 0 unless it is a matrix. Either pointer may be NULL. */
CRK_API const char *crk_model_tensor(const crk_model *model, size_t index, size_t *rows,
                                     size_t *columns);

/* Whether the Jacobian has an entry for the derivative of state `row` by state `column`. In a model
 * with vectors, some such entries may always be zero. */
CRK_API bool crk_model_depends(const crk_model *model, size_t row, size_t column);

/* The model's own time span and the spacing of its output grid. Any pointer may be NULL. */
CRK_API void crk_model_span(const crk_model *model, double *t0, double *t1, double *spacing);

/* Warning number `index` from reading the model, with its place, or NULL past the last one. */
CRK_API const char *crk_model_warning(const crk_model *model, size_t index);

CRK_END_DECLARATIONS

#endif
