/* Statistics over an ensemble, at each saved time. */
#ifndef CONTRAKT_SUMMARY_H
#define CONTRAKT_SUMMARY_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* The version of the bytes of crk_summary_save. */
#define CRK_SUMMARY_FORMAT 1

/* Exact sums and a histogram for each saved time and variable. It leaves out members that failed,
 * at all times, and any value that is NaN or infinite. What it gives depends only on which values
 * went in: not on their order, the chunks, the threads, the device or the merges. Functions that
 * take a const summary may be called from several threads at once. */
typedef struct crk_summary crk_summary;

typedef struct crk_summary_options {
    size_t size;
    /* The variables, as numbers of result columns (states, then aux outputs): [variable_count], and
     * copied. NULL: all columns. */
    const size_t *variables;
    size_t variable_count;
    /* Quantiles are exact up to this many values, and then come from about as many buckets. From 64
     * to 1048576. 0: 4096, or down to 512 if times x variables is over 1024. */
    size_t resolution;
    int32_t
        threads; /* that reduce values on the host; 0: one for each core that the process may use */
} crk_summary_options;

#define CRK_SUMMARY_OPTIONS_INIT                                                                   \
    { sizeof(crk_summary_options), NULL, 0, 0, 0 }

/* Makes an empty summary for results of shape [members][time_count][column_count]. It refuses one
 * that could grow past 2 GiB. `options` may be NULL. */
CRK_API crk_status crk_summary_create(size_t time_count, size_t column_count,
                                      const crk_summary_options *options, crk_summary **summary);

CRK_API void crk_summary_free(crk_summary *summary);

/* Forgets all members. If adding or merging runs out of memory, all other calls fail until this. */
CRK_API void crk_summary_clear(crk_summary *summary);

/* Integrates the members as crk_solver_stream does, and adds them. A GPU reduces the values itself.
 * `sink` may be NULL. It gets each chunk just after that was added, perhaps without `values` and
 * `values_single`, and may read the summary. A cancelled run leaves whole chunks. */
CRK_API crk_status crk_solver_summarize(crk_solver *solver, const crk_members *members,
                                        const crk_run_options *run, crk_summary *summary,
                                        crk_sink_callback *sink, void *context, crk_report *report);

/* Adds `count` members from arrays on the host, such as a chunk's. It reads `values` or
 * `values_single`, and `outcomes` unless that is NULL. */
CRK_API crk_status crk_summary_add(crk_summary *summary, const crk_results *results, size_t count);

/* Adds the members of another summary with the same shape, variables and resolution. */
CRK_API crk_status crk_summary_merge(crk_summary *summary, const crk_summary *other);

/* Gives the summary as `length` bytes, the same on every machine. The caller passes them to free().
 */
CRK_API crk_status crk_summary_save(const crk_summary *summary, void **bytes, size_t *length);

/* As crk_summary_merge, for a summary that was saved. On an empty summary this restores it. Bytes
 * that are damaged or do not fit are refused, and change nothing. */
CRK_API crk_status crk_summary_merge_saved(crk_summary *summary, const void *bytes, size_t length);

/* How many members were added, and how many of those had failed. */
CRK_API size_t crk_summary_members(const crk_summary *summary);
CRK_API size_t crk_summary_failed(const crk_summary *summary);

/* Of one variable at one time. The numbers are NaN if `count` is 0, and `deviation` if it is 1. */
typedef struct crk_statistics {
    size_t size;
    size_t count;     /* finite values of members that did not fail */
    double mean;      /* within one unit in the last place, as is the next */
    double deviation; /* the standard deviation, with count - 1 in the denominator */
    double minimum;
    double maximum;
} crk_statistics;

#define CRK_STATISTICS_INIT                                                                        \
    { sizeof(crk_statistics), 0, NAN, NAN, NAN, NAN }

/* `variable` counts among the summary's variables. */
CRK_API crk_status crk_summary_statistics(const crk_summary *summary, size_t time, size_t variable,
                                          crk_statistics *statistics);

/* Fills `quantiles` [count] for `levels` [count] from 0 to 1. The quantile at level p lies at place
 * p (n - 1) among the n sorted values, linearly between two, as in NumPy and R. `errors` [count]
 * may be NULL, and gets a bound on the distance of each from the exact one, but for rounding. */
CRK_API crk_status crk_summary_quantiles(const crk_summary *summary, size_t time, size_t variable,
                                         const double *levels, size_t count, double *quantiles,
                                         double *errors);

CRK_END_DECLARATIONS

#endif
