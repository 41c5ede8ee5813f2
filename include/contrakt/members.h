/* Members: the parameter sets and initial states of a run. */
#ifndef CONTRAKT_MEMBERS_H
#define CONTRAKT_MEMBERS_H

#include "model.h"

CRK_BEGIN_DECLARATIONS

/* The parameter sets and initial states of a run: the rows of one table (arrays or a file) times
 * the grid of all sweeps. The table varies slowest and the last sweep fastest. What is not given
 * has the model's value. Names are those of crk_model_find, and each can be given once. A call that
 * fails leaves the members as they were. */
typedef struct crk_members crk_members;

typedef enum crk_spacing { CRK_LINEAR = 0, CRK_LOGARITHMIC = 1 } crk_spacing;

/* Makes one member with the model's values. */
CRK_API crk_status crk_members_create(const crk_model *model, crk_members **members);

CRK_API void crk_members_free(crk_members *members);

/* Gives every member the same finite value. */
CRK_API crk_status crk_members_set(crk_members *members, const char *name, double value);

/* Adds an axis of `count` values from `low` to `high`, both included. */
CRK_API crk_status crk_members_sweep(crk_members *members, const char *name, double low,
                                     double high, size_t count, crk_spacing spacing);

/* Adds a table column whose row i is values[i * stride]. The array is borrowed until the members
 * are freed. All columns have the same `count`. A value that is not finite fails its member. */
CRK_API crk_status crk_members_array(crk_members *members, const char *name, const double *values,
                                     size_t count, ptrdiff_t stride);

/* As crk_members_array for an array of doubles or floats in a GPU's memory, which a CUDA solver
 * reads in place. Members with such a column cannot have sweeps or be streamed, and a default that
 * is a formula of the column must be given too. */
CRK_API crk_status crk_members_device_array(crk_members *members, const char *name,
                                            const void *values, crk_precision type, size_t count,
                                            ptrdiff_t stride);

/* Adds the columns of a CSV or .npy file to the table. `columns` is NULL, or a comma-separated list
 * that names the columns of a file that does not name them itself. */
CRK_API crk_status crk_members_read(crk_members *members, const char *path, const char *columns);

CRK_API size_t crk_members_count(const crk_members *members);

/* How many inputs vary: the table's columns and the sweeps, in the order in which they came. */
CRK_API size_t crk_members_input_count(const crk_members *members);

/* The name of a varying input, "k1" or "x(0)", or NULL past the end. */
CRK_API const char *crk_members_input_name(const crk_members *members, size_t input);

/* The value of a varying input in one member. NaN past either end, or if it is on a GPU. */
CRK_API double crk_members_input(const crk_members *members, size_t input, size_t member);

CRK_END_DECLARATIONS

#endif
