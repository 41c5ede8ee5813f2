#include "model/statements.h"

#include <stdlib.h>

crk_status crk_statements_create(const char *label, crk_statements **made) {
    *made = calloc(1, sizeof **made);
    if (*made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    (*made)->current = CRK_ABSENT;
    crk_text_format(&(*made)->names, "%s%c", label, '\0');
    return crk_text_status(&(*made)->names);
}

crk_status crk_statements_add(crk_statements *statements, crk_statement statement, crk_word name) {
    statement.name = statements->names.length;
    crk_text_format(&statements->names, "%.*s%c", name.length, name.length > 0 ? name.text : "",
                    '\0');
    CRK_TRY(crk_text_status(&statements->names));
    return CRK_PUSH(statements->all, statement);
}

crk_status crk_statements_enter(crk_statements *statements, int32_t statement, crk_expr nodes) {
    while (statements->of_nodes.count < (size_t)nodes) {
        CRK_TRY(CRK_PUSH(statements->of_nodes, statements->current));
    }
    statements->current = statement;
    return CRK_OK;
}

void crk_statements_free(crk_statements *statements) {
    if (statements != NULL) {
        crk_text_free(&statements->names);
        free(statements->all.items);
        free(statements->of_nodes.items);
        free(statements);
    }
}

const crk_statement *crk_statement_find(const crk_statements *statements, crk_statement_kind kind,
                                        size_t index) {
    for (size_t i = 0; i < statements->all.count; i++) {
        if (statements->all.items[i].kind == kind && index-- == 0) {
            return &statements->all.items[i];
        }
    }
    return NULL;
}

const crk_statement *crk_statement_of(const crk_statements *statements, crk_expr node) {
    const bool known =
        (size_t)node < statements->of_nodes.count && statements->of_nodes.items[node] != CRK_ABSENT;
    return known ? &statements->all.items[statements->of_nodes.items[node]] : NULL;
}

void crk_statement_place(const crk_statements *statements, const crk_statement *statement,
                         crk_text *text) {
    crk_text_add(text, statements->names.bytes);
    if (statement != NULL && statement->line > 0) {
        crk_text_format(text, ":%d", statement->line);
    }
    crk_text_add(text, ": ");
}

void crk_statement_describe(const crk_statements *statements, const crk_statement *statement,
                            crk_text *text) {
    if (statement == NULL || statement->kind == CRK_OF_EVENT) {
        crk_text_add(text, statement == NULL ? "a formula" : "the event's condition");
        return;
    }
    crk_text_format(text, "%s '%s'", statement->words, statements->names.bytes + statement->name);
}
