/* The statements from which the parts of a model come, for messages about a run. */
#ifndef CRK_MODEL_STATEMENTS_H
#define CRK_MODEL_STATEMENTS_H

#include "base/text.h"
#include "graph/graph.h"
#include "model/names.h"

typedef enum crk_statement_kind {
    CRK_OF_STATE,
    CRK_OF_AUX,
    CRK_OF_EVENT,
    CRK_OF_ELEMENTS, /* it gives the elements of a vector their rates or their values as outputs */
    CRK_OF_OTHER
} crk_statement_kind;

typedef struct crk_statement {
    crk_statement_kind kind;
    const char *words; /* static; before its name in a message, as in "the rate of" */
    int32_t line;      /* 0 if it has none */
    size_t name;       /* where it begins in `names` */
} crk_statement;

typedef struct crk_statements {
    crk_text names; /* the model's label and then the statements' names, each with a NUL */
    CRK_LIST(crk_statement) all;
    CRK_LIST(int32_t) of_nodes; /* the one that first made each node, or CRK_ABSENT */
    int32_t current;            /* the one that is making nodes, or CRK_ABSENT */
} crk_statements;

/* The caller frees them whatever the status. */
crk_status crk_statements_create(const char *label, crk_statements **made);
void crk_statements_free(crk_statements *statements);

/* Sets the statement's `name`. */
crk_status crk_statements_add(crk_statements *statements, crk_statement statement, crk_word name);

/* Makes a statement the current one, when the graph has `nodes`. */
crk_status crk_statements_enter(crk_statements *statements, int32_t statement, crk_expr nodes);

/* These give NULL if there is none. `index` counts those of one kind. */
const crk_statement *crk_statement_find(const crk_statements *statements, crk_statement_kind kind,
                                        size_t index);
const crk_statement *crk_statement_of(const crk_statements *statements, crk_expr node);

/* Writes "LABEL:LINE: ", or "LABEL: " if there is no line. */
void crk_statement_place(const crk_statements *statements, const crk_statement *statement,
                         crk_text *text);

/* Writes words such as "the rate of 'x'". */
void crk_statement_describe(const crk_statements *statements, const crk_statement *statement,
                            crk_text *text);

#endif
