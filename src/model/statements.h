/* The statements from which the parts of a model come, for messages about a run. */
#ifndef CRK_MODEL_STATEMENTS_H
#define CRK_MODEL_STATEMENTS_H

#include "base/text.h"
#include "formats/xpp/syntax/syntax.h"

typedef struct crk_statement {
    crk_role role;
    int32_t index; /* among those of its role */
    int32_t line;
    size_t name; /* where it begins in `names` */
} crk_statement;

typedef struct crk_statements {
    crk_text names;       /* the model's label and then the statements' names, each with a NUL */
    crk_statement *items; /* [count]: one for each definition */
    size_t count;
    CRK_LIST(int32_t) of_nodes; /* the one that first made each node, or CRK_ABSENT */
} crk_statements;

/* Fills all but `of_nodes`. The caller frees them whatever the status. */
crk_status crk_statements_list(const crk_syntax *syntax, crk_statements **made);
void crk_statements_free(crk_statements *statements);

/* These give NULL if there is none. */
const crk_statement *crk_statement_find(const crk_statements *statements, crk_role role,
                                        size_t index);
const crk_statement *crk_statement_of(const crk_statements *statements, crk_expr node);

const char *crk_statement_name(const crk_statements *statements, const crk_statement *statement);

/* Writes "LABEL:LINE: ", or "LABEL: " for NULL. */
void crk_statement_place(const crk_statements *statements, const crk_statement *statement,
                         crk_text *text);

/* Writes words such as "the rate of 'x'". */
void crk_statement_describe(const crk_statements *statements, const crk_statement *statement,
                            crk_text *text);

#endif
