/* Members: where the values of each input come from. */
#ifndef CRK_MEMBERS_MEMBERS_H
#define CRK_MEMBERS_MEMBERS_H

#include "members/sampler.h"
#include "table/table.h"

typedef enum crk_origin {
    CRK_FROM_ARRAY,
    CRK_FROM_DEVICE,
    CRK_FROM_FILE,
    CRK_FROM_SAMPLE,
    CRK_FROM_SWEEP
} crk_origin;

typedef struct crk_array_column {
    const void *values; /* doubles unless on a device */
    ptrdiff_t stride;
    bool single;
} crk_array_column;

typedef struct crk_file_column {
    crk_table *table; /* owned by its column 0, which the others follow */
    size_t column;
} crk_file_column;

typedef struct crk_sweep_axis {
    double low;
    double high;
    crk_spacing spacing;
} crk_sweep_axis;

/* An input that varies. Member m has its value number m / period % count. */
typedef struct crk_varying {
    crk_origin origin;
    size_t input;
    char *name;
    size_t count;
    size_t period;
    union {
        crk_array_column array;
        crk_file_column file;
        crk_sampler sample;
        crk_sweep_axis sweep;
    };
} crk_varying;

struct crk_members {
    const crk_model *model;
    size_t inputs;
    bool *given;          /* [inputs] */
    double *values;       /* [inputs]: 0 for those in `varying` */
    crk_varying *varying; /* [varying_count] */
    size_t varying_count;
    const crk_table *ids; /* the table that has them, or NULL */
    size_t rows;          /* of the table; 0 while it has no columns */
    size_t draws;         /* 0 while nothing is sampled */
    size_t grid;          /* points */
};

static inline bool crk_varying_is_column(const crk_varying *varying) {
    return varying->origin != CRK_FROM_SAMPLE && varying->origin != CRK_FROM_SWEEP;
}

static inline size_t crk_members_per_row(const crk_members *members) {
    return (members->draws > 0 ? members->draws : 1) * members->grid;
}

#endif
