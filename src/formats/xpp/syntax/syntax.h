/* A model as it is written: definitions, each with a formula in postfix order. */
#ifndef CRK_FORMATS_XPP_SYNTAX_SYNTAX_H
#define CRK_FORMATS_XPP_SYNTAX_SYNTAX_H

#include "builder/unfolded.h"
#include "contrakt/model.h"
#include "formats/xpp/syntax/source.h"

typedef enum crk_term_kind {
    CRK_TERM_NUMBER,
    CRK_TERM_TIME,
    CRK_TERM_ARGUMENT, /* number `index` of the enclosing function */
    CRK_TERM_BUILTIN,  /* crk_builtins[index] */
    CRK_TERM_NAME,     /* definition `index`, once bound */
    CRK_TERM_CALL, /* the same, with `arity` arguments; until bound, the first one's first term */
    CRK_TERM_CONCAT,
    CRK_TERM_SLICE,     /* `value` elements from number `index`, of the term before */
    CRK_TERM_SAME,      /* the term before, which is the element x3 that was written x[3] */
    CRK_TERM_COUNTER,   /* i' */
    CRK_TERM_SUM,       /* after its two bounds, and before the `index` terms that it adds up */
    CRK_TERM_SUM_END,   /* after those; it is never run, and makes the terms a tree */
    CRK_TERM_BASE,      /* the name from which a shift counts */
    CRK_TERM_SHIFT,     /* from definition `index`, by the second operand */
    CRK_TERM_DRAW,      /* `ran` in a table, with its numbers in the series `index` */
    CRK_TERM_REFERENCE, /* an argument of `special` that names definition `index` */
    /* The word of these is the name in quotes: */
    CRK_TERM_LINEAR,
    CRK_TERM_MATVEC,
    CRK_TERM_TENSOR
} crk_term_kind;

typedef struct crk_term {
    crk_term_kind kind;
    int32_t index;
    int32_t arity;
    crk_word word;
    double value; /* of a call: the number of terms in its first argument */
} crk_term;

typedef enum crk_role {
    /* Names that formulas can use: */
    CRK_ROLE_STATE,
    CRK_ROLE_PARAMETER,
    CRK_ROLE_VECTOR, /* of states or parameters */
    CRK_ROLE_NUMBER,
    CRK_ROLE_DERIVED,
    CRK_ROLE_FIXED,
    CRK_ROLE_TABLE, /* or a measured input: tables[variant], and the model's lookups[variant] */
    CRK_ROLE_SPECIAL,
    CRK_ROLE_FUNCTION,
    /* And those that they cannot: */
    CRK_ROLE_AUX,
    CRK_ROLE_AUX_VECTOR,
    CRK_ROLE_RATE, /* of a vector of states, or of one of its elements */
    CRK_ROLE_INITIAL,
    CRK_ROLE_OPTION,
    CRK_ROLE_EVENT,      /* its formula is the condition */
    CRK_ROLE_ASSIGNMENT, /* of the event before it */
    CRK_ROLE_COUNT
} crk_role;

/* The elements of a declared vector are the definitions that follow it. */
typedef struct crk_definition {
    crk_role role;
    crk_word name;
    const char *place; /* of the name, or of its vector's */
    crk_range range;   /* written after the name; empty if there is none */
    bool element;      /* of a vector; it has no formula */
    crk_word text;     /* of the formula */
    size_t first;      /* the formula is terms[first .. end) */
    size_t end;
    int32_t arity;     /* of a function */
    int32_t index;     /* among the definitions of its role */
    int32_t variant;   /* a direction, a table's number, a crk_coupling or CRK_ARRAY_INITIAL */
    int32_t rank;      /* in its crk_family */
    crk_expr node;     /* what the name stands for, once lowered */
    crk_symbolic form; /* of a quantity, once lowered */
    crk_expr assigned; /* a state's value so far in the event that is being lowered */
} crk_definition;

/* x[1..3](0)=f, the one kind of value that XPPAUT too reads as a formula. */
enum { CRK_ARRAY_INITIAL = 1 };

/* Which elements a `special` adds up. The first three are convolutions. Its terms are its other
 * arguments: two sizes, the weights, a sparse one's indices, the first element, and perhaps the
 * first element of a second array and a function. */
typedef enum crk_coupling {
    CRK_EVEN,
    CRK_CUT_OFF,
    CRK_PERIODIC,
    CRK_SPARSE,
    CRK_DENSE
} crk_coupling;

/* A shift moves among the names of one family, in the order of the text. */
typedef enum crk_family {
    CRK_FAMILY_STATES,
    CRK_FAMILY_FIXED,
    CRK_FAMILY_CONSTANTS, /* parameters, numbers and derived parameters */
    CRK_FAMILY_NONE
} crk_family;

/* A column of a measured input's file. */
typedef struct crk_column_choice {
    crk_word name;    /* without text if it goes by its position */
    int32_t position; /* from 0 */
} crk_column_choice;

typedef struct crk_table_syntax {
    crk_table_kind kind; /* CRK_TABLE_LINEAR for every file of `table` */
    int32_t points;      /* these three of a formula */
    double low;
    double high;
    crk_word file;
    crk_column_choice columns[2]; /* the times and the values */
    bool chosen;                  /* false: the file must have no other columns */
} crk_table_syntax;

typedef enum crk_option {
    CRK_OPTION_T0,
    CRK_OPTION_TOTAL,
    CRK_OPTION_DT,
    CRK_OPTION_NOUT,
    CRK_OPTION_TRANS,
    CRK_OPTION_COUNT
} crk_option;

typedef struct crk_syntax {
    crk_source source;
    CRK_LIST(crk_term) terms;
    CRK_LIST(crk_definition) definitions;
    CRK_LIST(crk_table_syntax) tables;
    CRK_LIST(int32_t) families[CRK_FAMILY_NONE]; /* of definitions */
    int32_t counts[CRK_ROLE_COUNT];
    crk_names names;                  /* the definition of each name that formulas can use */
    size_t options[CRK_OPTION_COUNT]; /* the last definition of each, plus 1; 0 if it has none */
    crk_word method;                  /* the last `@ meth` */
    crk_word tensors;                 /* the file's name */
    crk_strings spellings;            /* hold the names of elements */
    /* Numbers, derived and fixed quantities, each after those that it names. */
    CRK_LIST(int32_t) order;
} crk_syntax;

static inline bool crk_is_quantity(crk_role role) {
    return role == CRK_ROLE_NUMBER || role == CRK_ROLE_DERIVED || role == CRK_ROLE_FIXED;
}

/* Whether a use of the name stands for its formula. */
static inline bool crk_is_inlined(crk_role role) {
    return role >= CRK_ROLE_NUMBER && role <= CRK_ROLE_FUNCTION;
}

/* Whether the term's `index` is a definition that the formula needs. */
static inline bool crk_term_names(const crk_term *term) {
    return term->kind == CRK_TERM_NAME || term->kind == CRK_TERM_CALL ||
           term->kind == CRK_TERM_REFERENCE;
}

#endif
