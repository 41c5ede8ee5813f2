/* What the steps from syntax to a model share. */
#ifndef CRK_FORMATS_XPP_LOWER_H
#define CRK_FORMATS_XPP_LOWER_H

#include "builder/builder.h"
#include "formats/safetensors/safetensors.h"
#include "formats/xpp/syntax/syntax.h"

/* What the formula that is being lowered stands in. Each is CRK_ABSENT outside its construct. */
typedef struct crk_context {
    crk_expr time; /* the `t` of a table's formula */
    crk_symbolic time_form;
    crk_expr point;   /* and the number of that point */
    crk_expr counter; /* a sum's i' */
    bool assigning;   /* states have the values that an event has assigned so far */
} crk_context;

#define CRK_NO_CONTEXT ((crk_context){CRK_ABSENT, CRK_ABSENT, CRK_ABSENT, CRK_ABSENT, false})

typedef struct crk_lowering {
    crk_syntax *syntax;
    const crk_source *source;
    const char *path; /* of the model; NULL if it is not from a file */
    crk_model_builder *builder;
    const crk_model *model; /* these two are the builder's */
    crk_builder *nodes;
    /* crk_lower_terms. Names, calls and sums stand for other formulas, so they call it back. */
    crk_status (*run)(struct crk_lowering *lowering, size_t first, size_t end, size_t frame,
                      crk_expr *value);
    CRK_LIST(crk_expr) stack;
    CRK_LIST(crk_symbolic) forms; /* of the stack's values */
    crk_symbolic form;            /* of the value that was lowered last */
    crk_context context;
    int32_t depth;
    int64_t work; /* terms so far */
    crk_archive archive;
} crk_lowering;

/* Gives the empty `path` that of a file which the model names, and lists it in model->files. */
crk_status crk_lower_path(const crk_lowering *lowering, crk_word file, crk_text *path);

/* Counts `terms` towards the limit. */
crk_status crk_lower_spend(crk_lowering *lowering, const char *place, double terms);

crk_status crk_lower_push(crk_lowering *lowering, crk_expr value, crk_symbolic form);

/* A definition's formula, in which a function's arguments start at `frame` on the stack. */
crk_status crk_lower_formula(crk_lowering *lowering, const crk_definition *definition, size_t frame,
                             crk_expr *value);

/* The value of a name that is used at `place`. A quantity is lowered at its first use. */
crk_status crk_lower_name(crk_lowering *lowering, crk_definition *definition, const char *place,
                          crk_expr *value);

/* Warns if XPPAUT, which reads only the number at the start of a value, takes another value. */
crk_status crk_lower_check_value(const crk_lowering *lowering, const crk_definition *definition,
                                 crk_expr formula, double value);

crk_status crk_lower_check_range(const crk_lowering *lowering, const char *place, crk_range part,
                                 crk_range all);

/* A formula for `count` elements: a vector of that width, or a scalar for all. */
crk_status crk_lower_sized(crk_lowering *lowering, const crk_definition *definition, int32_t count,
                           crk_expr *value);

/* The consecutive states, parameters or aux outputs to which a definition gives values. */
crk_status crk_lower_target(const crk_lowering *lowering, const crk_definition *definition,
                            const crk_definition **first, int32_t *count);

#endif
