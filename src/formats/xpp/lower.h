/* From syntax to a model. The model owns what these functions give it, whatever their status. */
#ifndef CRK_FORMATS_XPP_LOWER_H
#define CRK_FORMATS_XPP_LOWER_H

#include "formats/safetensors/safetensors.h"
#include "formats/xpp/syntax/syntax.h"
#include "builder/unfolded.h"
#include "model/model.h"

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
    crk_model *model;
    crk_builder builder;
    CRK_LIST(crk_expr) stack;
    bool as_written; /* no limits are to be taken */
    bool took_limits;
    bool took_unfolded_limits; /* of a formula that has no value as it is written */
    crk_unfolded unfolded;
    CRK_LIST(crk_symbolic) forms;          /* of the stack's values */
    crk_symbolic form;                     /* of the value that was lowered last */
    CRK_LIST(crk_symbolic) quantity_forms; /* by definition, as far as any has one */
    crk_context context;
    const crk_definition *statement; /* whose formula is being lowered, or NULL */
    int32_t depth;
    int64_t work; /* terms so far */
    crk_archive archive;
    size_t tensor_capacity;
    int64_t weights; /* in the model's tensors */
    int64_t points;  /* in its tables */
} crk_lowering;

/* Gives the empty `path` that of a file which the model names, and lists it in model->files. */
crk_status crk_lower_path(const crk_lowering *lowering, crk_word file, crk_text *path);

/* Counts `terms` towards the limit. */
crk_status crk_lower_spend(crk_lowering *lowering, const char *place, double terms);

/* Lowers the formula terms[first .. end), in which a function's arguments start at `frame` on the
 * stack. This and all that call it may move the stack, and leave its contents as they were. */
crk_status crk_lower_terms(crk_lowering *lowering, size_t first, size_t end, size_t frame,
                           crk_expr *value);

/* A function's value for `function->arity` arguments, which are not on the stack. */
crk_status crk_lower_call(crk_lowering *lowering, const crk_definition *function,
                          const crk_expr *arguments, crk_expr *value);

/* The value of a name that is used at `place`. A quantity is lowered at its first use. */
crk_status crk_lower_name(crk_lowering *lowering, crk_definition *definition, const char *place,
                          crk_expr *value);

crk_status crk_lower_formula(crk_lowering *lowering, const crk_definition *definition,
                             crk_expr *value);

/* A formula for `count` elements: a vector of that width, or a scalar for all (outputs.c). */
crk_status crk_lower_sized(crk_lowering *lowering, const crk_definition *definition, int32_t count,
                           crk_expr *value);

/* The consecutive states, parameters or aux outputs to which a definition gives values. */
crk_status crk_lower_target(const crk_lowering *lowering, const crk_definition *definition,
                            const crk_definition **first, int32_t *count);

/* The terms of networks (layer.c). */
crk_status crk_lower_layer(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value);
crk_status crk_lower_concat(crk_lowering *lowering, const crk_term *term, const crk_expr *operands,
                            crk_expr *value);
crk_status crk_lower_slice(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value);
crk_status crk_lower_check_range(const crk_lowering *lowering, const char *place, crk_range part,
                                 crk_range all);

/* Gives the model a tensor of zeros, which may move model->tensors. */
crk_status crk_lower_add_tensor(crk_lowering *lowering, int32_t rows, int32_t columns,
                                int32_t *index);

/* Sums and shifts (indexed.c). An index is the whole part of a constant. */
crk_status crk_lower_index(const crk_lowering *lowering, crk_word user, crk_expr formula,
                           int32_t *index);
crk_status crk_lower_sum(crk_lowering *lowering, const crk_term *term, size_t frame, crk_expr low,
                         crk_expr high, crk_expr *value);
crk_status crk_lower_shift(crk_lowering *lowering, const crk_definition *base, int32_t offset,
                           const char *place, crk_expr *value);
crk_status crk_lower_accumulate(crk_lowering *lowering, crk_word user, crk_expr term,
                                crk_expr *total);

/* The element of a `special` that `term` calls for (special.c). */
crk_status crk_lower_special(crk_lowering *lowering, const crk_term *term, crk_expr argument,
                             crk_expr *value);
crk_status crk_lower_check_special(const crk_lowering *lowering, const crk_definition *special);

/* A table or measured input at `x`, and a table at one of its own points (lookup.c). */
crk_status crk_lower_lookup(crk_lowering *lowering, const crk_definition *table, const char *place,
                            crk_expr x, crk_expr *value);
crk_status crk_lower_point(crk_lowering *lowering, const crk_definition *table, int32_t point,
                           crk_expr *value);
crk_status crk_lower_draw(crk_lowering *lowering, const crk_term *term, crk_expr scale,
                          crk_expr *value);

/* Parts of crk_lower_equations. */
crk_status crk_lower_events(crk_lowering *lowering);  /* events.c */
crk_status crk_lower_outputs(crk_lowering *lowering); /* outputs.c */
crk_status crk_lower_network(crk_lowering *lowering); /* network.c */

/* Opens the file that `tensors` names, if any. */
crk_status crk_lower_open(crk_lowering *lowering);

/* Warns if XPPAUT, which reads only the number at the start of a value, takes another value. */
crk_status crk_lower_check_value(const crk_lowering *lowering, const crk_definition *definition,
                                 crk_expr formula, double value);

/* The steps, in their order. Nothing that a kernel uses is made after the Jacobian, so that a
 * change of defaults or options leaves the kernel's source as it was. */
crk_status crk_lower_names(crk_lowering *lowering);     /* columns.c */
crk_status crk_lower_tables(crk_lowering *lowering);    /* tables.c */
crk_status crk_lower_equations(crk_lowering *lowering); /* lower.c; with the Jacobian */
crk_status crk_lower_defaults(crk_lowering *lowering);  /* defaults.c */
crk_status crk_lower_times(crk_lowering *lowering);     /* times.c */

#endif
