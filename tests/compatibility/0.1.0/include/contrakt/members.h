/* Members: the parameter sets and initial states of a run. */
#ifndef CONTRAKT_MEMBERS_H
#define CONTRAKT_MEMBERS_H

#include "model.h"

CRK_BEGIN_DECLARATIONS

/* The parameter sets and initial states of a run: the rows of one table (arrays or a file) times
 * the draws of all samples times the grid of all sweeps. The table varies slowest, then the draw,
 * and the last sweep fastest. What is not given has the model's value. Names are those of
 * crk_model_find, and each can be given once. A call that fails leaves the members as they were.
 * Functions that take const members may be called from several threads at once. */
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

/* With the meaning of its two parameters. */
typedef enum crk_distribution {
    CRK_UNIFORM = 0,     /* the low and the high end */
    CRK_LOG_UNIFORM = 1, /* the same, of one sign: the logarithm is uniform */
    CRK_NORMAL = 2,      /* the mean and the standard deviation */
    CRK_LOG_NORMAL = 3   /* the median, and the standard deviation of the natural logarithm */
} crk_distribution;

/* "uniform", "log-uniform", "normal" or "log-normal"; NULL for any other value. */
CRK_API const char *crk_distribution_name(crk_distribution distribution);

/* Gives an input `count` random draws. All sampled inputs have the same `count`, and are
 * independent even with the same seed. Draw i depends only on i, the seed, the distribution and the
 * input's name: it has the same bits on every machine and in every release. */
CRK_API crk_status crk_members_sample(crk_members *members, const char *name,
                                      crk_distribution distribution, double first, double second,
                                      size_t count, uint64_t seed);

/* Adds a table column whose row i is values[i * stride]. The array is borrowed until the members
 * are freed. All columns have the same `count`. A value that is not finite fails its member. */
CRK_API crk_status crk_members_array(crk_members *members, const char *name, const double *values,
                                     size_t count, ptrdiff_t stride);

/* As crk_members_array for an array of doubles or floats in a GPU's memory, which a CUDA solver
 * reads in place. Members with such a column cannot have sweeps or samples or be streamed, and a
 * default that is a formula of the column must be given too. */
CRK_API crk_status crk_members_device_array(crk_members *members, const char *name,
                                            const void *values, crk_precision type, size_t count,
                                            ptrdiff_t stride);

/* How to read a file. Each string may be NULL. Names are in any case, and lists have commas. */
typedef struct crk_table_options {
    size_t size;
    const char *columns;  /* the names of the columns of a file that does not name them itself */
    const char *id;       /* the column of ids, in place of one with a name such as "id" */
    const char *ignore;   /* columns to leave out */
    const char *encoding; /* iconv's name, such as "cp1251", for text without a sign of Unicode */
} crk_table_options;

#define CRK_TABLE_OPTIONS_INIT                                                                     \
    { sizeof(crk_table_options), NULL, NULL, NULL, NULL }

/* Checks a whole CSV or .npy file, and adds its columns to the table. `options` may be NULL. Memory
 * is bounded: a large table goes to a temporary file or, if it is a regular .npy file, is read in
 * place. Should that file then change, calls that need the changed part fail. */
CRK_API crk_status crk_members_read_table(crk_members *members, const char *path,
                                          const crk_table_options *options);

/* The same with no option but `columns`. */
CRK_API crk_status crk_members_read(crk_members *members, const char *path, const char *columns);

CRK_API size_t crk_members_count(const crk_members *members);

/* How many inputs vary: the table's columns, samples and sweeps, in the order in which they came.
 */
CRK_API size_t crk_members_input_count(const crk_members *members);

/* The name of a varying input, "k1" or "x(0)", or NULL past the end. The members own it. */
CRK_API const char *crk_members_input_name(const crk_members *members, size_t input);

/* The value of a varying input in one member. NaN past either end, if it is on a GPU, or if its
 * file has changed or failed. */
CRK_API double crk_members_input(const crk_members *members, size_t input, size_t member);

/* Fills `values` [varying inputs][count] for the members from `first`, with NaN for an input on a
 * GPU. This is faster than crk_members_input, and tells of a fault in a file. */
CRK_API crk_status crk_members_values(const crk_members *members, size_t first, size_t count,
                                      double *values);

/* Room for the longest id and its NUL. */
#define CRK_ID_BYTES 1001

/* Whether the table has a column of ids. */
CRK_API bool crk_members_have_ids(const crk_members *members);

/* Copies the id of a member's row, in UTF-8 and as the user wrote it, or "" if there are no ids.
 * crk_csv_cell makes it safe for a CSV file. */
CRK_API crk_status crk_members_id(const crk_members *members, size_t member, char id[CRK_ID_BYTES]);

/* Describes sweep number `axis`, from the slowest, or gives false past the last one. `input` is its
 * number among the varying inputs. Any pointer but the first may be NULL. */
CRK_API bool crk_members_axis(const crk_members *members, size_t axis, size_t *input, size_t *count,
                              double *low, double *high, crk_spacing *spacing);

/* Fills `low` and `high` [parameters, then states] with the least and greatest finite value that
 * each of the model's inputs has in any member, or NaN if it has none. This reads every row and
 * draw, and every member if a default is a formula of what varies. No column may be on a GPU. */
CRK_API crk_status crk_members_ranges(const crk_members *members, double *low, double *high);

CRK_END_DECLARATIONS

#endif
