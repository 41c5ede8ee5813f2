/* Models: the equations. */
#ifndef CONTRAKT_MODEL_H
#define CONTRAKT_MODEL_H

#include "base.h"

CRK_BEGIN_DECLARATIONS

/* Parsed equations. Only crk_model_add_feature changes a model; any number of threads may use the
 * other functions at once. The strings that they give belong to the model. */
typedef struct crk_model crk_model;

typedef enum crk_kind { CRK_STATE = 0, CRK_PARAMETER = 1, CRK_AUX = 2 } crk_kind;

/* Reads a model file, and the weights and tables that it names, by paths relative to its own. */
CRK_API crk_status crk_model_load(const char *path, crk_model **model);

/* Parses model text, which is copied. `label` stands for the file name in messages; NULL gives
 * "model". The paths of its weights and tables are relative to the current folder. */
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

/* The path, as it was opened, of file number `index` among those that the model read besides its
 * own (weights, tables and measured inputs), or NULL past the last one. A path may come more than
 * once. */
CRK_API const char *crk_model_file(const crk_model *model, size_t index);

typedef enum crk_table_kind {
    CRK_TABLE_FORMULA = 0, /* `table`, by a formula: linear between its points */
    CRK_TABLE_LINEAR = 1,  /* `table`, from a file, as are the next two */
    CRK_TABLE_STEPS = 2,
    CRK_TABLE_CUBIC = 3,
    CRK_TABLE_INTERPOLATED = 4, /* `measured`, as is the next */
    CRK_TABLE_HELD = 5
} crk_table_kind;

/* The name of table or measured input number `index`, or NULL past the last one. Its points reach
 * from `low` to `high`. Any pointer may be NULL. */
CRK_API const char *crk_model_table(const crk_model *model, size_t index, crk_table_kind *kind,
                                    size_t *points, double *low, double *high);

/* The text of the condition of event number `index`, or NULL past the last one. `direction` is 1 if
 * it fires where the condition rises through 0, -1 where it falls, and 0 where it is exactly 0.
 * `assignments` is their text. Either pointer may be NULL. */
CRK_API const char *crk_model_event(const crk_model *model, size_t index, int *direction,
                                    const char **assignments);

/* What a run can measure of each member, from the start up to each saved time. */
typedef enum crk_feature {
    CRK_FEATURE_MINIMUM = 0,         /* the column "min(NAME)" */
    CRK_FEATURE_MAXIMUM = 1,         /* "max(NAME)" */
    CRK_FEATURE_TIME_OF_MAXIMUM = 2, /* "argmax(NAME)" */
    CRK_FEATURE_MEAN = 3,            /* "mean(NAME)" */
    CRK_FEATURE_ERROR = 4            /* "error" */
} crk_feature;

/* Appends a result column, which is counted and named as one more aux output. `name` is that of a
 * state or an aux output, and NULL for CRK_FEATURE_ERROR. Call it before members, solvers or
 * writers are made from the model, and while no other thread uses it. A failure leaves the columns
 * as they were. */
CRK_API crk_status crk_model_add_feature(crk_model *model, crk_feature feature, const char *name);

/* Whether the Jacobian has an entry for the derivative of state `row` by state `column`. In a model
 * with vectors, some such entries may always be zero. */
CRK_API bool crk_model_depends(const crk_model *model, size_t row, size_t column);

/* The model's own time span and the spacing of its output grid. Any pointer may be NULL. */
CRK_API void crk_model_span(const crk_model *model, double *t0, double *t1, double *spacing);

/* Warning number `index` from reading the model, with its place, or NULL past the last one. */
CRK_API const char *crk_model_warning(const crk_model *model, size_t index);

CRK_END_DECLARATIONS

#endif
